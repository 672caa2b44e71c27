import { readFacts } from '../facts';
import type { OpenSpan, SpanPosition } from '../telemetry';
import { beginsTransaction, takesWorkIn, type Sighting } from './boundary';
import { SpanNode } from './span-node';

/** What the live grouper keeps of the transactions in progress. */

export class LiveNode extends SpanNode {
  declare parent: LiveNode | undefined;
  hash = 0;
  nextInBucket: LiveNode | undefined = undefined;
  isOpen = true;
  /** Kept while the span is open, if there is room. */
  live: OpenSpan | undefined = undefined;
  group: Group;
  readonly handle: object | undefined;

  constructor({ traceId, spanId, startMs, handle }: SpanPosition, parent: LiveNode | undefined) {
    super(spanId, startMs);
    this.handle = handle;
    this.parent = parent;
    this.group = parent?.group ?? new Group(traceId, this);
    if (parent) this.group.nodes.push(this);
  }
}

export class Group {
  nodes: [root: LiveNode, ...descendants: LiveNode[]];
  openCount = 0;
  lastEndMs = -Infinity;
  isReleased = false;
  /** Until the root ends, its parent in another transaction. */
  outer: LiveNode | undefined = undefined;
  /** Whether a span below the root takes in a request or a message. */
  hasInnerEntry = false;
  /** Whether other transactions have begun under it, as under an app's `main` span. */
  surroundsOthers = false;
  remains: Remains | undefined = undefined;
  request: RemoteRequest | undefined = undefined;
  /** This belongs to `LiveIndex`. */
  isFiled = true;
  /** These three belong to `WaitingGroups`. */
  deadlineMs = Infinity;
  waitsAfter: Group | undefined = undefined;
  waitsBefore: Group | undefined = undefined;

  constructor(
    readonly traceId: string,
    readonly root: LiveNode,
  ) {
    // A copy, or V8 would learn from the first trees, which are kept, to allocate them all as old.
    this.nodes = [root].slice() as Group['nodes'];
  }
}

/** An open request, filed under the id of the remote span that made it. */
export class RemoteRequest {
  hash = 0;
  nextInBucket: RemoteRequest | undefined = undefined;

  constructor(
    readonly id: string,
    readonly root: LiveNode,
  ) {}
}

/** What is known of a transaction that had to let go of spans while it still ran. */
export interface Remains {
  readonly rootId: string;
  /** A span that starts by then is a part of it. */
  untilMs: number;
}

/** Work may yet start under an open span. If none does, its end shows that. */
export function sightingOf(open: OpenSpan): Sighting {
  const span = open.snapshot();
  return { span, facts: readFacts(span.attributes), endMs: Infinity, holdsWork: true };
}

export function* sightingsFrom(nearest: LiveNode | undefined): Iterable<Sighting> {
  for (let node = nearest; node; node = node.parent) yield node.live ? sightingOf(node.live) : node;
}

/** A span around the whole app stays open to the last. With nothing else in it, nothing is lost. */
export function isIdleMain({ root, nodes, surroundsOthers }: Group): boolean {
  return surroundsOthers && root.live?.kind === 'internal' && nodes.every((node) => node.isOpen);
}

function adopt(group: Group, node: LiveNode): void {
  node.group = group;
  if (node !== group.root) group.nodes.push(node);
  if (node.isOpen) group.openCount += 1;
  else group.lastEndMs = Math.max(group.lastEndMs, node.endMs);
}

/** Makes a whole group a part of that of `parent`. */
export function merge(inner: Group, parent: LiveNode): void {
  inner.isReleased = true;
  inner.root.parent = parent;
  parent.group.hasInnerEntry = true;
  for (const node of inner.nodes) adopt(parent.group, node);
}

/** Gives a group of its own to each open span that looked like a second layer, but is new work. */
export function detachOpenEntries(group: Group): void {
  const [root, ...descendants] = group.nodes;
  group.nodes = [root];
  group.openCount = Number(root.isOpen);
  for (const node of descendants) {
    const { live, parent = root } = node;
    const isNewWork =
      live && takesWorkIn(live.kind) && beginsTransaction(sightingOf(live), sightingsFrom(parent));
    if (isNewWork) node.parent = undefined;
    adopt(isNewWork ? new Group(group.traceId, node) : parent.group, node);
    node.group.hasInnerEntry ||= group.hasInnerEntry;
  }
}
