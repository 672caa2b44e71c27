import type { Clock } from '../../support/clock';
import type { OpenSpan, SpanData, SpanPosition } from '../telemetry';
import { beginsTransaction, isEntry, sharesCaller, takesWorkIn } from './boundary';
import { CLOCK_SLACK_MS, isHandedOn, type GroupingContext } from './grouping';
import { HeldGroups } from './held-groups';
import {
  merge,
  RemoteRequest,
  sightingOf,
  sightingsFrom,
  type Group,
  type LiveNode,
  type Remains,
} from './live-group';
import { BARE_SPAN_BYTES, DETAILED_SPAN_BYTES, SpanNode } from './span-node';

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
  private readonly held: HeldGroups;

  constructor(
    private readonly context: GroupingContext,
    clock: Clock,
  ) {
    this.held = new HeldGroups(context, clock);
  }

  start(span: OpenSpan): void {
    // One processor can be added to a provider twice.
    if (span.handle !== undefined && this.held.index.current?.handle === span.handle) return;
    const callerId = span.parentIsRemote && span.kind === 'server' ? span.parentSpanId : undefined;
    const earlier = callerId === undefined ? undefined : this.held.requests.get(callerId);
    const isBeside = earlier?.root.live !== undefined && sharesCaller(span, earlier.root.live);
    const outer = isBeside ? earlier.root : this.parentOf(span);
    const mayBegin = span.parentIsRemote === true || takesWorkIn(span.kind) || span.isDeclared;
    const parent = outer && mayBegin && this.beginsUnder(outer, span) ? undefined : outer;
    if (!outer && span.parentHandle && this.isFragment(span, span.parentHandle)) return;
    if (!parent) this.held.releaseSome(span.startMs);
    const node = this.held.open(span, parent);
    if (!parent && outer) {
      node.group.outer = outer;
      outer.group.surroundsOthers = true;
    }
    if (!parent && callerId !== undefined) {
      if (earlier) this.held.requests.delete(earlier);
      this.held.requests.add((node.group.request = new RemoteRequest(callerId, node)));
    }
    if (mayBegin || this.held.affordsDetail(node.group)) node.live = span;
    node.heldBytes = node.live ? DETAILED_SPAN_BYTES : BARE_SPAN_BYTES;
    this.held.hold(node.heldBytes);
  }

  /** False if the span is unknown here: it had no `start`, and is in no open transaction. */
  end(span: SpanData): boolean {
    let node = this.held.nodeOf(span.spanId);
    if (node?.group.traceId !== span.traceId) {
      const remains = span.handle && this.held.remains.get(span.handle);
      if (remains) return this.endAlone(span, remains);
      const parent =
        span.parentIsRemote || takesWorkIn(span.kind) ? undefined : this.parentOf(span);
      if (!parent) return false;
      node = this.held.open(span, parent);
    }
    if (!node.isOpen) return true;

    const { group, heldBytes } = node;
    const isDetailed = node === group.root || this.held.affordsDetail(group);
    node.finish(span, this.context, isDetailed);
    node.isOpen = false;
    node.live = undefined;
    this.held.index.current = node.parent?.isOpen ? node.parent : undefined;
    group.openCount -= 1;
    group.lastEndMs = Math.max(group.lastEndMs, node.endMs);
    if (node === group.root) this.endRoot(group);
    else if (isEntry(node)) group.hasInnerEntry = true;
    if (group.openCount === 0) this.held.noteComplete(group);
    this.held.hold(node.heldBytes - heldBytes);
    return true;
  }

  find(spanId: string): OpenTransaction | undefined {
    return this.held.nodeOf(spanId)?.group;
  }

  openRoots(): OpenSpan[] {
    return this.held.all().flatMap(({ root }) => root.live ?? []);
  }

  /** Releases what is complete, and what has waited long enough for its children. */
  sweep(nowMs: number): void {
    this.held.sweep(nowMs);
  }

  /** Releases every group whose root has ended. */
  flush(): void {
    this.held.sweep(Infinity);
  }

  close(): void {
    this.held.close();
  }

  /** The parent, if it is in a transaction that can still be joined. */
  private parentOf(span: SpanPosition): LiveNode | undefined {
    const { traceId, parentSpanId, startMs } = span;
    const parent = parentSpanId === undefined ? undefined : this.held.nodeOf(parentSpanId);
    if (parent?.group.traceId !== traceId) return undefined;
    return parent.group.openCount > 0 || startMs <= parent.group.lastEndMs + CLOCK_SLACK_MS
      ? parent
      : undefined;
  }

  private beginsUnder(outer: LiveNode, span: OpenSpan): boolean {
    if (isHandedOn(span) && (outer.isOpen || span.startMs <= outer.endMs + CLOCK_SLACK_MS))
      outer.handsOnMessages = true;
    return beginsTransaction(sightingOf(span), sightingsFrom(outer));
  }

  /** Whether a span carries on a transaction that has let go of its parent. It is then no job. */
  private isFragment(span: OpenSpan, parentHandle: object): boolean {
    const remains = span.parentIsRemote ? undefined : this.held.remains.get(parentHandle);
    if (!remains || span.startMs > remains.untilMs) return false;
    if (beginsTransaction(sightingOf(span), [])) return false;
    if (span.handle) this.held.remains.set(span.handle, remains);
    this.context.ledger.add('never_ended', 'spans');
    return true;
  }

  private endRoot(group: Group): void {
    const { root, outer, remains } = group;
    group.outer = undefined;
    root.holdsWork = group.nodes.length > 1;
    if (remains) remains.untilMs = this.held.lastStartMs(root);
    // Attributes that came late can show that it began nothing.
    if (outer && !outer.group.isReleased && !beginsTransaction(root, sightingsFrom(outer)))
      this.joinOuter(group, outer);
    else if (group.openCount > 0) this.held.waitForChildren(group);
  }

  private joinOuter(inner: Group, outer: LiveNode): void {
    if (inner.request) this.held.requests.delete(inner.request);
    if (outer.group.openCount === 0 && inner.openCount > 0) this.held.waitForChildren(outer.group);
    this.held.index.fileAll();
    merge(inner, outer);
  }

  /** Ends a span that was let go. A root still counts as a transaction, and a call as a call. */
  private endAlone(span: SpanData, remains: Remains): true {
    const node = new SpanNode(span.spanId, span.startMs);
    node.finish(span, this.context, true);
    if (span.spanId === remains.rootId) {
      remains.untilMs = this.held.lastStartMs(node);
      this.context.onTree([node]);
    } else {
      this.context.onLoose([node]);
    }
    return true;
  }
}
