import { LIMITS } from '../../apm/limits';
import type { LossReason } from '../../support/ledger';
import { Queue } from '../../support/queue';
import { RecentMap } from '../../support/recent-map';
import { runAtOnce, type Steps } from '../../support/steps';
import { hidesLocalParent, mayHideLocalParent } from '../classify/libraries';
import type { SpanData } from '../telemetry';
import { CLOCK_SLACK_MS, type GroupingContext } from './grouping';
import { affordsDetail, SpanNode } from './span-node';
import { splitByTime } from './split-by-time';

/** A batch processor holds a late child this long by default before it exports it. */
const EXPORT_DELAY_MS = 5000;

/** When memory runs short, this many of the newest roots still get their wait. */
const PROTECTED_ROOTS = 1000;

class HeldNode extends SpanNode {
  readonly key: string;
  readonly parentKey: string | undefined;

  constructor(
    { traceId, spanId, parentSpanId, startMs }: SpanData,
    readonly arrivedMs: number,
  ) {
    super(spanId, startMs);
    this.key = traceId + spanId;
    this.parentKey =
      parentSpanId === undefined || parentSpanId === spanId ? undefined : traceId + parentSpanId;
  }
}

/** Whether a span comes from another process, or must be taken to when nothing records it. */
function crossesProcesses(span: SpanData, parent: SpanData | undefined): boolean {
  if (hidesLocalParent(span, parent)) return false;
  if (span.parentIsRemote !== undefined) return span.parentIsRemote;
  if (span.kind === 'server') return !parent || parent.kind === 'client';
  return span.kind === 'consumer' && (!parent || parent.kind === 'producer');
}

/** Groups spans that have already ended and come in any order, as from an exporter or a file. */
export class EndedGrouper {
  /** In order of arrival. */
  private readonly nodes = new Map<string, HeldNode>();
  private readonly childrenByKey = new Map<string, Set<HeldNode>>();
  private readonly spanCountByTrace = new Map<string, number>();
  private readonly roots = new Queue<HeldNode>();
  private releasedEndMs = new RecentMap<string, number>(LIMITS.rememberedSpanIds);
  heldBytes = 0;

  constructor(private readonly context: GroupingContext) {}

  /** False if the span is a repeat of one already seen. */
  add(span: SpanData, nowMs: number): boolean {
    const node = new HeldNode(span, nowMs);
    if (this.nodes.has(node.key) || this.releasedEndMs.get(node.key) !== undefined) return false;

    const isRoot = this.isRoot(node, span);
    const spanCount = this.spanCountByTrace.get(span.traceId) ?? 0;
    node.finish(
      span,
      this.context,
      isRoot || affordsDetail(spanCount, this.heldBytes, this.context.budgetBytes),
    );
    this.spanCountByTrace.set(span.traceId, spanCount + 1);
    this.nodes.set(node.key, node);
    this.heldBytes += node.heldBytes;
    if (isRoot) this.roots.push(node);
    if (node.parentKey !== undefined && (!span.parentIsRemote || mayHideLocalParent(span))) {
      const siblings = this.childrenByKey.get(node.parentKey) ?? new Set();
      this.childrenByKey.set(node.parentKey, siblings.add(node));
    }
    if (this.heldBytes > this.context.budgetBytes) this.makeRoom();
    return true;
  }

  /** Forgets the spans released so far, and from now on remembers the last `count` of them. */
  rememberOnly(count: number): void {
    this.releasedEndMs = new RecentMap(count);
  }

  /** Releases the roots that have waited for their children, and orphans that have waited in vain. */
  sweep(nowMs: number): void {
    const dueMs = nowMs - this.context.lateChildWaitMs - EXPORT_DELAY_MS;
    while ((this.roots.peek()?.arrivedMs ?? Infinity) <= dueMs) this.releaseOldestRoot();
    for (const node of this.nodes.values()) {
      if (node.arrivedMs > nowMs - LIMITS.parentWaitMs) break;
      this.release(this.topOf(node));
    }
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
    const byStart = [...this.nodes.values()].sort(inStartOrder).map(({ key }) => key);
    for (const key of byStart) {
      const node = this.nodes.get(key);
      if (!node) continue;
      this.release(this.topOf(node));
      yield;
    }
    this.flush();
  }

  private isRoot({ parentKey }: HeldNode, span: SpanData): boolean {
    return (
      parentKey === undefined ||
      this.releasedEndMs.get(parentKey) !== undefined ||
      crossesProcesses(span, this.nodes.get(parentKey)?.span)
    );
  }

  private localParentOf({ parentKey, span }: HeldNode): HeldNode | undefined {
    const parent = parentKey === undefined ? undefined : this.nodes.get(parentKey);
    return parent && !crossesProcesses(span, parent.span) ? parent : undefined;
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
    if (root && this.nodes.has(root.key) && !this.localParentOf(root)) this.release(root);
  }

  private makeRoom(): void {
    const targetBytes = this.context.budgetBytes * 0.8;
    while (this.heldBytes > targetBytes && this.roots.size > PROTECTED_ROOTS)
      this.releaseOldestRoot();
    for (const node of this.nodes.values()) {
      if (this.heldBytes <= targetBytes) break;
      const top = this.topOf(node);
      if (this.isRoot(top, top.span)) this.release(top);
      else this.discard(top, 'over_limit');
    }
    // The queue would keep the roots that have just gone, outside the budget.
    for (let root; (root = this.roots.peek()) && !this.nodes.has(root.key);) this.roots.shift();
  }

  private release(top: HeldNode): void {
    // It started while its parent was open, so it belongs to a transaction that has already gone.
    const parentEndMs = this.releasedEndMs.get(top.parentKey ?? '') ?? -Infinity;
    if (top.startMs <= parentEndMs + CLOCK_SLACK_MS && !crossesProcesses(top.span, undefined)) {
      this.discard(top, 'never_ended');
    } else {
      for (const tree of splitByTime(this.remove(top), this.context)) this.context.onTree(tree);
    }
  }

  private discard(top: HeldNode, reason: LossReason): void {
    const nodes = this.remove(top);
    this.context.ledger.add(reason, 'spans', nodes.length);
    this.context.onLoose(nodes);
  }

  /** Takes out a span and its descendants, and links them. In start order, but parents first. */
  private remove(top: HeldNode): HeldNode[] {
    const found = [{ node: top, fromMs: top.startMs, depth: 0 }];
    this.forget(top);
    for (const { node, fromMs, depth } of found) {
      for (const child of this.childrenByKey.get(node.key) ?? []) {
        if (crossesProcesses(child.span, node.span)) continue;
        this.forget(child);
        child.parent = node;
        found.push({ node: child, fromMs: Math.max(fromMs, child.startMs), depth: depth + 1 });
      }
    }
    return found
      .sort((a, b) => a.fromMs - b.fromMs || a.depth - b.depth || inStartOrder(a.node, b.node))
      .map(({ node }) => node);
  }

  private forget(node: HeldNode): void {
    const { key, parentKey = '', span, endMs, heldBytes } = node;
    const siblings = this.childrenByKey.get(parentKey);
    if (siblings?.delete(node) && siblings.size === 0) this.childrenByKey.delete(parentKey);
    this.nodes.delete(key);
    this.releasedEndMs.set(key, endMs);
    this.heldBytes -= heldBytes;
    const spanCount = this.spanCountByTrace.get(span.traceId) ?? 0;
    if (spanCount > 1) this.spanCountByTrace.set(span.traceId, spanCount - 1);
    else this.spanCountByTrace.delete(span.traceId);
  }
}

function inStartOrder(a: HeldNode, b: HeldNode): number {
  return a.startMs - b.startMs || a.durationMs - b.durationMs || (a.key < b.key ? -1 : 1);
}
