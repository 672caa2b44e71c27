import { LIMITS } from '../../apm/limits';
import type { Clock } from '../../support/clock';
import { inSteps } from '../../support/steps';
import type { SpanPosition } from '../telemetry';
import { CLOCK_SLACK_MS, truncate, type GroupingContext } from './grouping';
import { IdTable } from './id-table';
import {
  detachOpenEntries,
  isIdleMain,
  LiveNode,
  type Group,
  type Remains,
  type RemoteRequest,
} from './live-group';
import { LiveIndex } from './live-index';
import { affordsDetail, type SpanNode } from './span-node';
import { splitAtEntries } from './split-at-entries';
import { splitByTime } from './split-by-time';
import { WaitingGroups } from './waiting-groups';

/**
 * Complete groups are released this many at a time. One at a time, the app would push the code that
 * translates them out of the processor's caches in between. With more, it is their spans that are pushed out.
 */
const GROUPS_AT_A_TIME = 4;
/** The newest complete groups stay until the clock's slack has passed, as a child may yet start. */
const NEWEST_KEPT = 4;

/** Holds the live grouper's groups, within a budget of memory, until they can be translated. */
export class HeldGroups {
  readonly requests = new IdTable<RemoteRequest>();
  /** By the handles of the spans that were let go. It lasts as long as the app can still use them. */
  readonly remains = new WeakMap<object, Remains>();
  readonly index = new LiveIndex();
  private readonly waiting = new WaitingGroups();
  private complete: Group[] = [];
  private heldBytes = 0;

  constructor(
    private readonly context: GroupingContext,
    private readonly clock: Clock,
  ) {}

  nodeOf(spanId: string): LiveNode | undefined {
    const node = this.index.get(spanId);
    return node?.group.isReleased ? undefined : node;
  }

  /** Oldest first. */
  all(): Group[] {
    const roots = this.index
      .values()
      .filter((node) => node === node.group.root && !node.group.isReleased);
    return roots.sort((a, b) => a.startMs - b.startMs).map((root) => root.group);
  }

  open(position: SpanPosition, parent: LiveNode | undefined): LiveNode {
    const node = new LiveNode(position, parent);
    const { group } = node;
    if (parent && group.openCount === 0) this.waitForChildren(group);
    group.openCount += 1;
    this.index.add(node);
    return node;
  }

  affordsDetail({ nodes }: Group): boolean {
    return affordsDetail(nodes.length, this.heldBytes, this.context.budgetBytes);
  }

  hold(bytes: number): void {
    this.heldBytes += bytes;
    if (this.heldBytes > this.context.budgetBytes) this.makeRoom();
  }

  waitForChildren(group: Group): void {
    this.waiting.add(group, this.clock.now() + this.context.lateChildWaitMs);
  }

  /** A span that starts by then is a part of the root's transaction. */
  lastStartMs(root: SpanNode): number {
    return root.endMs + this.context.lateChildWaitMs + CLOCK_SLACK_MS;
  }

  noteComplete(group: Group): void {
    this.complete.push(group);
  }

  /** For when a new group starts, by the spans' own clock. */
  releaseSome(nowMs: number): void {
    if (this.complete.length >= GROUPS_AT_A_TIME + NEWEST_KEPT) this.releaseComplete(nowMs);
  }

  /** Releases what is complete, and what has waited long enough for its children. */
  sweep(nowMs: number): void {
    this.releaseComplete(Infinity);
    for (const group of this.waiting.dueBy(nowMs)) if (!group.isReleased) this.release(group);
  }

  close(): void {
    this.sweep(Infinity);
    for (const group of this.all()) {
      if (group.hasInnerEntry) this.releaseInnerEntries(group);
      this.abandon(group, isIdleMain(group));
    }
  }

  private releaseComplete(nowMs: number): void {
    const { complete } = this;
    this.complete = [];
    let newer = complete.length;
    for (const group of complete) {
      if (--newer < NEWEST_KEPT && group.lastEndMs + CLOCK_SLACK_MS >= nowMs)
        this.complete.push(group);
      else if (group.openCount === 0 && !group.isReleased) this.release(group);
    }
    this.index.prune();
  }

  private release(group: Group): void {
    if (group.openCount > 0) {
      this.index.fileAll();
      detachOpenEntries(group);
    }
    this.forget(group);
    if (group.openCount > 0) {
      this.letGo(group, group.nodes);
      for (const node of group.nodes) if (node.isOpen) this.cutShort(node);
    }
    if (group.hasInnerEntry) this.releaseApart(group);
    else this.context.onTree(group.nodes);
  }

  /** Attributes that came late can show that what looked like a second layer was new work. */
  private releaseApart({ nodes }: Group): void {
    const { rest, trees } = splitAtEntries(nodes);
    if (trees.length === 0) {
      this.context.onTree(nodes);
      return;
    }
    for (const part of [rest, ...trees])
      for (const tree of splitByTime(part, this.context)) this.context.onTree(tree);
  }

  /** What was taken for a second layer stands for its request, if the first layer never ends. */
  private releaseInnerEntries(group: Group): void {
    const { rest, trees } = splitAtEntries(group.nodes);
    const left = new Set(rest);
    const [root, ...descendants] = group.nodes;
    const taken = descendants.filter((node) => !left.has(node));
    const rootOf = new Map(trees.flatMap((tree) => tree.map((node) => [node, tree[0]] as const)));
    group.nodes = [root, ...descendants.filter((node) => left.has(node))];
    group.surroundsOthers ||= trees.length > 0;
    this.forgetNodes(taken);
    for (const node of taken) if (node.isOpen) this.cutShort(node, rootOf.get(node));
    for (const tree of trees) this.context.onTree(tree);
  }

  private cutShort(node: LiveNode, root: SpanNode = node.group.root): void {
    if (node.live) node.finish(node.live.snapshot(), this.context, true);
    truncate(node, root, this.context.classifier);
  }

  /** Gives up on a group whose root has not ended. Should it end after all, it still counts. */
  private abandon(group: Group, isExpected = false): void {
    const { ledger } = this.context;
    this.forget(group);
    this.letGo(group, group.nodes);
    if (isExpected) ledger.addExplained('never_ended', 'spans', group.nodes.length);
    else ledger.add('never_ended', 'spans', group.nodes.length);
    this.context.onLoose(group.nodes.filter((node) => !node.isOpen));
  }

  private letGo(group: Group, nodes: readonly LiveNode[]): void {
    const { root } = group;
    group.remains ??= { rootId: root.id, untilMs: root.isOpen ? Infinity : this.lastStartMs(root) };
    for (const { handle } of nodes) if (handle) this.remains.set(handle, group.remains);
  }

  private forget(group: Group): void {
    group.isReleased = true;
    if (group.request) this.requests.delete(group.request);
    this.waiting.delete(group);
    const { backlog } = this.context;
    // A span that is cut short changes its size, so a group with open spans cannot wait.
    if (backlog && group.openCount === 0 && group.nodes.length > LIMITS.spansAtOnce)
      backlog.add(
        inSteps(group.nodes, (node) => this.forgetNode(node)),
        0,
      );
    else this.forgetNodes(group.nodes);
  }

  private forgetNodes(nodes: readonly LiveNode[]): void {
    for (const node of nodes) this.forgetNode(node);
  }

  private forgetNode(node: LiveNode): void {
    this.index.delete(node);
    this.heldBytes -= node.heldBytes;
  }

  /** Frees a fifth of the budget, so that the search is paid for by many spans. */
  private makeRoom(): void {
    const targetBytes = this.context.budgetBytes * 0.8;
    const { backlog } = this.context;
    this.releaseComplete(Infinity);
    backlog?.finish();
    const groups = this.all();
    for (const group of groups) {
      if (this.heldBytes <= targetBytes) return;
      if (group.root.isOpen && group.nodes.length > LIMITS.alwaysDetailedSpans) this.shed(group);
    }
    for (const group of groups) {
      if (this.heldBytes <= targetBytes) return;
      if (group.root.isOpen) this.abandon(group);
      else this.release(group);
      backlog?.finish();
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
    this.letGo(group, ended);
    this.context.ledger.add('over_limit', 'spans', ended.length);
    this.context.onLoose(ended);
  }
}
