import { LIMITS } from '../../apm/limits';
import type { Clock } from '../../support/clock';
import { Queue } from '../../support/queue';
import { RecentMap } from '../../support/recent-map';
import type { SpanData, SpanPosition } from '../telemetry';
import { CLOCK_SLACK_MS, truncate, type GroupingContext } from './grouping';
import { affordsDetail, BARE_SPAN_BYTES, DETAILED_SPAN_BYTES, SpanNode } from './span-node';

/** Complete groups that wait out the clock's slack. The limit matters only when times are odd. */
const MAX_SETTLING = 64;

class LiveNode<Live> extends SpanNode {
  isOpen = true;
  /** The SDK's span, while it is open and there is room to hold it. */
  live: Live | undefined = undefined;
  readonly group: Group<Live>;

  constructor({ traceId, spanId, startMs }: SpanPosition, parent: LiveNode<Live> | undefined) {
    super(spanId, startMs);
    this.parent = parent;
    this.group = parent?.group ?? new Group(traceId, this);
    if (parent) this.group.nodes.push(this);
  }
}

class Group<Live> {
  nodes: [root: LiveNode<Live>, ...descendants: LiveNode<Live>[]];
  openCount = 0;
  lastEndMs = -Infinity;
  isReleased = false;

  constructor(
    readonly traceId: string,
    readonly root: LiveNode<Live>,
  ) {
    this.nodes = [root];
  }
}

/** A transaction in progress, as the helper calls and the propagator see it. */
export interface OpenTransaction<Live> {
  /** The root first. A span that is still open has `live`, and no facts yet. */
  readonly nodes: readonly (SpanNode & { readonly live: Live | undefined })[];
  readonly root: SpanNode & { readonly live: Live | undefined };
}

/** Groups spans as they start and end. A group is complete when none of its spans is open. */
export class LiveGrouper<Live> {
  private readonly nodes = new Map<string, LiveNode<Live>>();
  private readonly settling = new Queue<Group<Live>>();
  /** Groups whose root has ended before a child, and when each stops waiting. */
  private readonly deadlinesMs = new Map<Group<Live>, number>();
  private readonly truncatedIds = new RecentMap<string, true>(LIMITS.rememberedSpanIds);
  private heldBytes = 0;

  constructor(
    private readonly context: GroupingContext,
    private readonly clock: Clock,
    private readonly snapshot: (live: Live) => SpanData,
  ) {}

  start(position: SpanPosition, live: Live): void {
    const parent = this.parentOf(position);
    if (!parent) this.settle(position.startMs);
    const node = this.open(position, parent);
    if (this.affordsDetail(node)) node.live = live;
    node.heldBytes = node.live ? DETAILED_SPAN_BYTES : BARE_SPAN_BYTES;
    this.hold(node.heldBytes);
  }

  /** False if the span is unknown here: it had no `start`, and is in no open transaction. */
  end(span: SpanData): boolean {
    let node = this.nodes.get(span.spanId);
    if (node?.group.traceId !== span.traceId) {
      if (this.truncatedIds.get(span.spanId)) return this.endTruncated(span);
      const parent = this.parentOf(span);
      if (!parent) return false;
      node = this.open(span, parent);
    }
    if (!node.isOpen) return true;

    const { group, heldBytes } = node;
    node.finish(span, this.context.classifier, node === group.root || this.affordsDetail(node));
    node.isOpen = false;
    node.live = undefined;
    group.openCount -= 1;
    group.lastEndMs = Math.max(group.lastEndMs, node.endMs);
    if (group.openCount === 0) this.settling.push(group);
    else if (node === group.root) this.waitForChildren(group);
    this.hold(node.heldBytes - heldBytes);
    return true;
  }

  find(spanId: string): OpenTransaction<Live> | undefined {
    return this.nodes.get(spanId)?.group;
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

  private parentOf({
    traceId,
    parentSpanId,
    parentIsRemote,
    startMs,
  }: SpanPosition): LiveNode<Live> | undefined {
    const parent =
      parentSpanId === undefined || parentIsRemote ? undefined : this.nodes.get(parentSpanId);
    if (parent?.group.traceId !== traceId) return undefined;
    return parent.group.openCount > 0 || startMs <= parent.group.lastEndMs + CLOCK_SLACK_MS
      ? parent
      : undefined;
  }

  private open(position: SpanPosition, parent: LiveNode<Live> | undefined): LiveNode<Live> {
    const node = new LiveNode(position, parent);
    const { group } = node;
    if (parent && group.openCount === 0) this.waitForChildren(group);
    group.openCount += 1;
    this.nodes.set(node.id, node);
    return node;
  }

  private affordsDetail({ group }: LiveNode<Live>): boolean {
    return affordsDetail(group.nodes.length, this.heldBytes, this.context.budgetBytes);
  }

  private waitForChildren(group: Group<Live>): void {
    if (!this.deadlinesMs.has(group))
      this.deadlinesMs.set(group, this.clock.now() + this.context.lateChildWaitMs);
  }

  private endTruncated(span: SpanData): true {
    const node = new SpanNode(span.spanId, span.startMs);
    node.finish(span, this.context.classifier, true);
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

  private release(group: Group<Live>): void {
    this.forget(group);
    if (group.openCount > 0) {
      for (const node of group.nodes) if (node.isOpen) this.cutShort(node);
    }
    this.context.onTree(group.nodes);
  }

  private cutShort(node: LiveNode<Live>): void {
    const { classifier } = this.context;
    if (node.live) node.finish(this.snapshot(node.live), classifier, true);
    truncate(node, node.group.root, classifier);
    this.truncatedIds.set(node.id, true);
  }

  /** Gives up on a group whose root has not ended. Should it end after all, it still counts. */
  private abandon(group: Group<Live>): void {
    this.forget(group);
    this.context.ledger.add('never_ended', 'spans', group.nodes.length);
    this.context.onLoose(group.nodes.filter((node) => !node.isOpen));
  }

  private forget(group: Group<Live>): void {
    group.isReleased = true;
    if (this.deadlinesMs.size > 0) this.deadlinesMs.delete(group);
    for (const node of group.nodes) this.forgetNode(node);
  }

  private forgetNode(node: SpanNode): void {
    this.nodes.delete(node.id);
    this.heldBytes -= node.heldBytes;
  }

  /** Oldest first. */
  private groups(): Group<Live>[] {
    const groups = new Set<Group<Live>>();
    for (const node of this.nodes.values()) groups.add(node.group);
    return [...groups];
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
  private shed(group: Group<Live>): void {
    const ended = group.nodes.filter((node) => !node.isOpen);
    const [root, ...descendants] = group.nodes;
    const open = descendants.filter((node) => node.isOpen);
    const stillHeld = new Set<SpanNode | undefined>(open);
    for (const node of open) if (!stillHeld.has(node.parent)) node.parent = root;
    group.nodes = [root, ...open];
    for (const node of ended) this.forgetNode(node);
    this.context.ledger.add('over_limit', 'spans', ended.length);
    this.context.onLoose(ended);
  }
}
