import { inSteps, type Steps } from '../../support/steps';
import type { SpanTree } from '../group/grouping';
import { byStart, type SpanNode } from '../group/span-node';

/** Only a wrong clock starts a segment before its ancestors. It is followed up this many. */
const MAX_LATER_ANCESTORS = 64;

/**
 * Sets each segment's exclusive time: its duration less the union of all its descendants. Their sum
 * is the total time.
 *
 * In order of their starts, segments take their time from their ancestors, up to the first that
 * contains them, which has already done the rest. Ancestors with no time left to lose are bypassed
 * from then on, so the cost per segment stays flat however deep or wide the tree is.
 */
class ExclusiveTimes {
  totalMs = 0;
  private count = 0;
  private isInOrder = true;
  private lastStartMs: number;
  /** Offsets keep the precision that epoch times would lose. */
  private readonly originMs: number;
  private readonly coveredToMs: (number | undefined)[];
  /** Only a tree whose children outlast their parents has any. */
  private bypasses: (SpanNode | undefined)[] | undefined = undefined;

  constructor(private readonly tree: SpanTree) {
    this.originMs = this.lastStartMs = tree[0].startMs;
    this.coveredToMs = new Array<number | undefined>(tree.length);
  }

  /** Every segment comes here first. */
  giveWholeDuration(node: SpanNode): void {
    node.index = this.count++;
    this.totalMs += node.exclusiveMs = node.durationMs;
    this.isInOrder &&= node.startMs >= this.lastStartMs;
    this.lastStartMs = node.startMs;
  }

  inOrder(): readonly SpanNode[] {
    return this.isInOrder ? this.tree : this.tree.toSorted(byStart);
  }

  takeFromAncestors(node: SpanNode): void {
    const { originMs, coveredToMs } = this;
    const startMs = node.startMs - originMs;
    const endMs = startMs + node.durationMs;
    let laterAncestors = 0;
    let inner = node;
    let outer = node.parent;
    while (outer && laterAncestors < MAX_LATER_ANCESTORS) {
      const next = this.bypasses?.[outer.index] ?? outer.parent;
      const outerStartMs = outer.startMs - originMs;
      const outerEndMs = outerStartMs + outer.durationMs;
      const fromMs = Math.max(startMs, coveredToMs[outer.index] ?? outerStartMs);
      const toMs = Math.min(endMs, outerEndMs);
      if (fromMs < toMs) {
        const takenMs = Math.min(toMs - fromMs, outer.exclusiveMs);
        outer.exclusiveMs -= takenMs;
        this.totalMs -= takenMs;
        coveredToMs[outer.index] = toMs;
      }
      if (startMs < outerStartMs) laterAncestors += 1;
      else if (endMs <= outerEndMs) break;
      else if (next) (this.bypasses ??= new Array<SpanNode>(this.tree.length))[inner.index] = next;
      inner = outer;
      outer = next;
    }
  }
}

/** Returns the total time. */
export function assignExclusiveTimes(tree: SpanTree): number {
  const times = new ExclusiveTimes(tree);
  for (const node of tree) times.giveWholeDuration(node);
  for (const node of times.inOrder()) times.takeFromAncestors(node);
  return times.totalMs;
}

export function* assignExclusiveTimesInSteps(tree: SpanTree): Steps<number> {
  const times = new ExclusiveTimes(tree);
  yield* inSteps(tree, (node) => times.giveWholeDuration(node));
  yield* inSteps(times.inOrder(), (node) => times.takeFromAncestors(node));
  return times.totalMs;
}
