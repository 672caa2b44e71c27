import { LIMITS } from '../../apm/limits';
import type { Clock } from '../../support/clock';
import { Queue } from '../../support/queue';
import { RecentMap } from '../../support/recent-map';
import { hidesLocalParent } from '../classify/libraries';
import type { OpenSpan, SpanData, SpanPosition } from '../telemetry';
import { CLOCK_SLACK_MS, truncate, type GroupingContext } from './grouping';
import { IdTable } from './id-table';
import { affordsDetail, BARE_SPAN_BYTES, DETAILED_SPAN_BYTES, SpanNode } from './span-node';

/** Complete groups that wait out the clock's slack. More would outlive the young generation. */
const MAX_SETTLING = 4;

class LiveNode extends SpanNode {
  declare parent: LiveNode | undefined;
  hash = 0;
  nextInBucket: LiveNode | undefined = undefined;
  isOpen = true;
  /** Kept while the span is open, if there is room. */
  live: OpenSpan | undefined = undefined;
  readonly group: Group;

  constructor({ traceId, spanId, startMs }: SpanPosition, parent: LiveNode | undefined) {
    super(spanId, startMs);
    this.parent = parent;
    this.group = parent?.group ?? new Group(traceId, this);
    if (parent) this.group.nodes.push(this);
  }
}

class Group {
  nodes: [root: LiveNode, ...descendants: LiveNode[]];
  openCount = 0;
  lastEndMs = -Infinity;
  isReleased = false;

  constructor(
    readonly traceId: string,
    readonly root: LiveNode,
  ) {
    // A copy, or V8 would learn from the first trees, which are kept, to allocate them all as old.
    this.nodes = [root].slice() as Group['nodes'];
  }
}

/** A transaction in progress, as the helper calls and the propagator see it. */
export interface OpenTransaction {
  readonly root: OpenNode;
  /** The root first. */
  readonly nodes: readonly OpenNode[];
}

/** A span that is still open has `live`, and no facts yet. */
type OpenNode = SpanNode & { readonly live: OpenSpan | undefined };

/** Groups spans as they start and end. A group is complete when none of its spans is open. */
export class LiveGrouper {
  private readonly nodes = new IdTable<LiveNode>();
  private readonly settling = new Queue<Group>();
  /** Groups whose root has ended before a child, and when each stops waiting. */
  private readonly deadlinesMs = new Map<Group, number>();
  private readonly truncatedIds = new RecentMap<string, true>(LIMITS.rememberedSpanIds);
  private heldBytes = 0;
  /** The span likeliest to end or to get a child next, which spares most look-ups. */
  private current: LiveNode | undefined = undefined;

  constructor(
    private readonly context: GroupingContext,
    private readonly clock: Clock,
  ) {}

  start(span: OpenSpan): void {
    const parent = this.parentOf(span);
    if (!parent) this.settle(span.startMs);
    const node = this.open(span, parent);
    if (affordsDetail(node.group.nodes.length, this.heldBytes, this.context.budgetBytes))
      node.live = span;
    node.heldBytes = node.live ? DETAILED_SPAN_BYTES : BARE_SPAN_BYTES;
    this.hold(node.heldBytes);
  }

  /** False if the span is unknown here: it had no `start`, and is in no open transaction. */
  end(span: SpanData): boolean {
    let node = this.nodeOf(span.spanId);
    if (node?.group.traceId !== span.traceId) {
      if (this.truncatedIds.get(span.spanId)) return this.endTruncated(span);
      const parent = this.parentOf(span);
      if (!parent) return false;
      node = this.open(span, parent);
    }
    if (!node.isOpen) return true;

    const { group, heldBytes } = node;
    const isDetailed =
      node === group.root ||
      affordsDetail(group.nodes.length, this.heldBytes, this.context.budgetBytes);
    node.finish(span, this.context, isDetailed);
    node.isOpen = false;
    node.live = undefined;
    this.current = node.parent?.isOpen ? node.parent : undefined;
    group.openCount -= 1;
    group.lastEndMs = Math.max(group.lastEndMs, node.endMs);
    if (group.openCount === 0) this.settling.push(group);
    else if (node === group.root) this.waitForChildren(group);
    this.hold(node.heldBytes - heldBytes);
    return true;
  }

  find(spanId: string): OpenTransaction | undefined {
    return this.nodeOf(spanId)?.group;
  }

  /** Releases what is complete, and what has waited long enough for its children. */
  sweep(nowMs: number): void {
    this.settle(Infinity);
    for (const [group, deadlineMs] of this.deadlinesMs)
      if (deadlineMs <= nowMs) this.release(group);
  }

  /** Releases every group whose root has ended. */
  flush(): void {
    this.sweep(Infinity);
  }

  close(): void {
    this.flush();
    for (const group of this.groups()) this.abandon(group);
  }

  private nodeOf(spanId: string): LiveNode | undefined {
    return this.current?.id === spanId ? this.current : this.nodes.get(spanId);
  }

  private parentOf(span: SpanPosition): LiveNode | undefined {
    const { traceId, parentSpanId, startMs } = span;
    const parent = parentSpanId === undefined ? undefined : this.nodeOf(parentSpanId);
    if (parent?.group.traceId !== traceId) return undefined;
    if (span.parentIsRemote && !hidesLocalParent(span, parent.live ?? parent.span))
      return undefined;
    return parent.group.openCount > 0 || startMs <= parent.group.lastEndMs + CLOCK_SLACK_MS
      ? parent
      : undefined;
  }

  private open(position: SpanPosition, parent: LiveNode | undefined): LiveNode {
    const node = new LiveNode(position, parent);
    const { group } = node;
    if (parent && group.openCount === 0) this.waitForChildren(group);
    group.openCount += 1;
    this.nodes.add(node);
    this.current = node;
    return node;
  }

  private waitForChildren(group: Group): void {
    if (!this.deadlinesMs.has(group))
      this.deadlinesMs.set(group, this.clock.now() + this.context.lateChildWaitMs);
  }

  private endTruncated(span: SpanData): true {
    const node = new SpanNode(span.spanId, span.startMs);
    node.finish(span, this.context, true);
    this.context.onLoose([node]);
    return true;
  }

  private settle(nowMs: number): void {
    for (let group = this.settling.peek(); group; group = this.settling.peek()) {
      if (group.lastEndMs + CLOCK_SLACK_MS >= nowMs && this.settling.size <= MAX_SETTLING) return;
      this.settling.shift();
      if (group.openCount === 0 && !group.isReleased) this.release(group);
    }
  }

  private release(group: Group): void {
    this.forget(group);
    if (group.openCount > 0) {
      for (const node of group.nodes) if (node.isOpen) this.cutShort(node);
    }
    this.context.onTree(group.nodes);
  }

  private cutShort(node: LiveNode): void {
    if (node.live) node.finish(node.live.snapshot(), this.context, true);
    truncate(node, node.group.root, this.context.classifier);
    this.truncatedIds.set(node.id, true);
  }

  /** Gives up on a group whose root has not ended. Should it end after all, it still counts. */
  private abandon(group: Group): void {
    this.forget(group);
    this.context.ledger.add('never_ended', 'spans', group.nodes.length);
    this.context.onLoose(group.nodes.filter((node) => !node.isOpen));
  }

  private forget(group: Group): void {
    group.isReleased = true;
    if (this.deadlinesMs.size > 0) this.deadlinesMs.delete(group);
    this.forgetNodes(group.nodes);
  }

  private forgetNodes(nodes: readonly LiveNode[]): void {
    for (const node of nodes) {
      this.nodes.delete(node);
      if (node === this.current) this.current = undefined;
      this.heldBytes -= node.heldBytes;
    }
  }

  /** Oldest first. */
  private groups(): Group[] {
    const roots = this.nodes.values().filter((node) => node === node.group.root);
    return roots.sort((a, b) => a.startMs - b.startMs).map((root) => root.group);
  }

  private hold(bytes: number): void {
    this.heldBytes += bytes;
    if (this.heldBytes > this.context.budgetBytes) this.makeRoom();
  }

  /** Frees a fifth of the budget, so that the search is paid for by many spans. */
  private makeRoom(): void {
    const targetBytes = this.context.budgetBytes * 0.8;
    this.settle(Infinity);
    const groups = this.groups();
    for (const group of groups) {
      if (this.heldBytes <= targetBytes) return;
      if (group.root.isOpen && group.nodes.length > LIMITS.alwaysDetailedSpans) this.shed(group);
    }
    for (const group of groups) {
      if (this.heldBytes <= targetBytes) return;
      if (group.root.isOpen) this.abandon(group);
      else this.release(group);
    }
  }

  /** Lets go of a huge transaction's ended children. It goes on with its root and open spans. */
  private shed(group: Group): void {
    const ended = group.nodes.filter((node) => !node.isOpen);
    const [root, ...descendants] = group.nodes;
    const open = descendants.filter((node) => node.isOpen);
    const stillHeld = new Set<SpanNode | undefined>(open);
    for (const node of open) if (!stillHeld.has(node.parent)) node.parent = root;
    group.nodes = [root, ...open];
    this.forgetNodes(ended);
    this.context.ledger.add('over_limit', 'spans', ended.length);
    this.context.onLoose(ended);
  }
}
