import { LIMITS } from '../../apm/limits';
import { sortInPlace } from '../../support/collections';
import type { LossReason } from '../../support/outcome';
import { runAtOnce, type Steps } from '../../support/steps';
import { mayHideLocalParent, readsSocket } from '../classify/libraries';
import { isReceive } from '../classify/messaging';
import type { SpanData } from '../telemetry';
import { ArrivalQueue } from './arrival-queue';
import { beginsTransaction, isEntry, sharesCaller, START_PRECISION_MS } from './boundary';
import { CLOCK_SLACK_MS, isHandedOn, type GroupingContext, type SpanTree } from './grouping';
import { type HeldNode, HeldSpans } from './held-spans';
import { affordsDetail, type SpanNode } from './span-node';
import { needsNoSplit, splitByTime } from './split-by-time';
import { WrappedJobs } from './wrapped-jobs';

/** A batch processor holds a late child this long by default before it exports it. */
const EXPORT_DELAY_MS = 5000;

/** When memory runs short, this many of the newest roots still get their wait. */
const PROTECTED_ROOTS = 1000;

interface Found {
  readonly node: HeldNode;
  /** Its start, or an ancestor's if that is later. */
  readonly fromMs: number;
  readonly depth: number;
}

/** Groups spans that have already ended and come in any order, as from an exporter or a file. */
export class EndedGrouper {
  private readonly held = new HeldSpans();
  private readonly wrappedJobs = new WrappedJobs();
  private readonly roots = new ArrivalQueue<HeldNode>();
  /** A span that started by then may have a parent that went without it, as when room ran short. */
  private crowdedUntilMs = -Infinity;
  heldBytes = 0;

  constructor(private readonly context: GroupingContext) {}

  /** How long a root waits for its late children. */
  get waitMs(): number {
    return this.context.lateChildWaitMs + EXPORT_DELAY_MS;
  }

  /** Whether it holds or remembers a span of the trace. */
  knowsTrace(traceId: string): boolean {
    return this.held.knowsTrace(traceId);
  }

  /** False if the span is a repeat of one already seen. */
  add(span: SpanData, arrivedMs: number): boolean {
    const node = this.held.add(span, arrivedMs);
    if (!node) return false;
    this.finish(node, span);
    this.heldBytes += node.heldBytes;
    // An entry does not wait for its parent, which may never end.
    if (this.isRoot(node) || isEntry(node)) this.roots.push(node);
    if (span.job !== undefined) this.wrappedJobs.note(span);
    if (isHandedOn(span)) this.held.noteMessage(node);
    if (!span.parentIsRemote || mayHideLocalParent(span)) this.held.link(node);
    if (span.kind === 'server' && span.parentIsRemote !== false) this.matchLayers(node);
    if (this.heldBytes > this.context.budgetBytes) this.makeRoom();
    return true;
  }

  /** From now on, remembers the last `count` of the spans that it has released. */
  rememberOnly(count: number): void {
    this.held.rememberOnly(count);
  }

  /** Releases the roots that have waited for their children, and orphans that have waited in vain. */
  sweep(nowMs: number): void {
    this.releaseRoots(nowMs - this.waitMs);
    this.releaseAny(nowMs - LIMITS.parentWaitMs);
  }

  /** Releases the trees whose roots had arrived by then. */
  releaseRoots(arrivedMs: number): void {
    for (let root; (root = this.roots.peek()) && root.arrivedMs <= arrivedMs;)
      this.releaseOldestRoot();
  }

  /** Releases the spans that had arrived by then, with or without their roots. */
  releaseAny(arrivedMs: number): void {
    for (let node; (node = this.held.oldest) && node.arrivedMs <= arrivedMs;)
      this.release(this.topOf(node));
  }

  /** Says that the parents of spans that started by then may have gone elsewhere. */
  missParentsUntil(timeMs: number): void {
    this.crowdedUntilMs = Math.max(this.crowdedUntilMs, timeMs);
  }

  /** Releases every tree that has its root. The children of a job that still runs go on waiting. */
  flush(): void {
    while (this.roots.size > 0) this.releaseOldestRoot();
  }

  /** Releases everything, in an order that does not depend on the order of arrival. */
  close(): void {
    runAtOnce(this.closeInSteps());
  }

  /** The same, with a pause after each tree. */
  *closeInSteps(): Steps<void> {
    // Emptied as it goes, so that each span can be collected once it has gone.
    const latestFirst = [...this.held].sort(inStartOrder).reverse();
    for (let node; (node = latestFirst.pop());) {
      if (!node.isHeld) continue;
      this.release(this.topOf(node));
      yield;
    }
    this.flush();
  }

  private finish(node: HeldNode, span: SpanData): void {
    const isDetailed =
      span.parentIsRemote === true ||
      this.lacksParent(node) ||
      affordsDetail(node.othersInTrace, this.heldBytes, this.context.budgetBytes);
    try {
      node.finish(span, this.context, isDetailed);
    } catch (error) {
      this.held.delete(node);
      throw error;
    }
  }

  /** Of two layers that stand side by side for one request, puts the inner under the outer. */
  private matchLayers(node: HeldNode): void {
    const caller = node.parentPlace;
    if (!caller) return;
    const other = caller.request;
    caller.request = node;
    if (!other || !sharesCaller(node.span, other.span)) return;
    const [outer, inner] = outermostFirst(node, other) < 0 ? [node, other] : [other, node];
    if (beginsTransaction(inner, [outer])) return;
    caller.request = outer;
    this.held.moveUnder(inner, outer);
  }

  private lacksParent({ parentPlace }: HeldNode): boolean {
    return !parentPlace || parentPlace.releasedEndMs !== undefined;
  }

  private isRoot(node: HeldNode): boolean {
    return this.lacksParent(node) || this.begins(node);
  }

  private begins(node: HeldNode): boolean {
    if (!isEntry(node)) return node.span.parentIsRemote === true;
    if (isReceive(node.facts)) node.holdsWork ||= this.hasWorkUnder(node);
    return beginsTransaction(node, this.ancestorsOf(node));
  }

  /** What starts just after a poll can seem to start before its end. */
  private hasWorkUnder({ children, endMs }: HeldNode): boolean {
    for (const child of children)
      if (!isEntry(child) && Math.min(child.startMs + START_PRECISION_MS, child.endMs) <= endMs)
        return true;
    return false;
  }

  private *ancestorsOf(node: HeldNode): Iterable<HeldNode> {
    for (let outer = node.heldParent; outer; outer = outer.heldParent) {
      yield outer;
      if (outer.span.parentIsRemote) return;
    }
  }

  private localParentOf(node: HeldNode): HeldNode | undefined {
    const parent = node.heldParent;
    return parent && !this.begins(node) ? parent : undefined;
  }

  private topOf(node: HeldNode): HeldNode {
    const path = new Set([node]); // Parent ids can run in a circle.
    let top = node;
    for (
      let parent = this.localParentOf(top);
      parent && !path.has(parent);
      parent = this.localParentOf(top)
    ) {
      path.add((top = parent));
    }
    return top;
  }

  private releaseOldestRoot(): void {
    const root = this.roots.shift();
    // Its parent may have arrived since, and shown it to be no root.
    if (root?.isHeld && !this.localParentOf(root) && this.isRoot(root)) this.release(root);
  }

  private makeRoom(): void {
    const targetBytes = this.context.budgetBytes * 0.8;
    for (const { endMs } of this.held) this.crowdedUntilMs = Math.max(this.crowdedUntilMs, endMs);
    while (this.heldBytes > targetBytes && this.roots.size > PROTECTED_ROOTS)
      this.releaseOldestRoot();
    for (let node; (node = this.held.oldest) && this.heldBytes > targetBytes;) {
      const top = this.topOf(node);
      if (this.isRoot(top)) this.release(top);
      else this.discard(top, 'over_limit');
    }
    // The queue would keep the roots that have just gone, outside the budget.
    while (this.roots.peek()?.isHeld === false) this.roots.shift();
  }

  private release(top: HeldNode): void {
    if (this.isFragment(top)) {
      this.discard(top, 'never_ended');
    } else if (top.span.job !== undefined && this.wrappedJobs.takeRunIn(top)) {
      this.context.onLoose(this.remove(top), 'handedOn');
    } else {
      const nodes = this.remove(top);
      if (needsNoSplit(nodes, this.context)) this.context.onTree(nodes);
      else for (const tree of splitByTime(nodes, this.context)) this.context.onTree(tree);
    }
  }

  /** Whether a span whose parent is not here is a part of some transaction, and so no job. */
  private isFragment(top: HeldNode): boolean {
    if (!top.parentPlace || top.heldParent || this.begins(top)) return false;
    const parentEndMs = top.parentPlace.releasedEndMs;
    if (parentEndMs !== undefined) return top.startMs <= parentEndMs + CLOCK_SLACK_MS;
    return top.span.parentIsRemote === false || top.startMs <= this.crowdedUntilMs;
  }

  private discard(top: HeldNode, reason: LossReason): void {
    const nodes = this.remove(top);
    this.context.ledger.add(reason, 'spans', nodes.length);
    this.context.onLoose(nodes);
  }

  /** Takes out a span and its descendants, and links them. In start order, but parents first. */
  private remove(top: HeldNode): SpanTree {
    const found: Found[] = [{ node: top, fromMs: top.startMs, depth: 0 }];
    for (const { node, fromMs, depth } of found) {
      const messageMs = node.place.firstMessageMs ?? Infinity;
      node.handsOnMessages = messageMs <= node.endMs + CLOCK_SLACK_MS;
      for (const child of node.children) {
        if (child === top || this.begins(child)) continue;
        child.parent = node;
        found.push({ node: child, fromMs: Math.max(fromMs, child.startMs), depth: depth + 1 });
      }
    }
    for (const { node } of found) {
      this.held.release(node);
      this.heldBytes -= node.heldBytes;
    }
    return sortInPlace(found, parentsFirst).map(({ node }): SpanNode => node) as SpanTree;
  }
}

function parentsFirst(a: Found, b: Found): number {
  return a.fromMs - b.fromMs || a.depth - b.depth || inStartOrder(a.node, b.node);
}

function outermostFirst(a: HeldNode, b: HeldNode): number {
  const bySocket = Number(readsSocket(b.span)) - Number(readsSocket(a.span));
  return a.startMs - b.startMs || bySocket || b.durationMs - a.durationMs;
}

function inStartOrder(a: HeldNode, b: HeldNode): number {
  return a.startMs - b.startMs || a.durationMs - b.durationMs || inIdOrder(a, b);
}

function inIdOrder(a: HeldNode, b: HeldNode): number {
  return a.trace.traceId + a.id < b.trace.traceId + b.id ? -1 : 1;
}
