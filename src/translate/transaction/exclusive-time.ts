import type { SpanTree } from '../group/grouping';
import { byStart, type SpanNode } from '../group/span-node';

/** Only a wrong clock starts a segment before its ancestors. It is followed up this many. */
const MAX_LATER_ANCESTORS = 64;

/**
 * Sets each segment's exclusive time: its duration less the union of all its descendants. Returns
 * their sum, the total time.
 *
 * In order of their starts, segments take their time from their ancestors, up to the first that
 * contains them, which has already done the rest. Ancestors with no time left to lose are bypassed
 * from then on, so the cost per segment stays flat however deep or wide the tree is.
 */
export function assignExclusiveTimes(tree: SpanTree): number {
  const originMs = tree[0].startMs; // Offsets keep the precision that epoch times would lose.
  let totalMs = 0;
  let lastStartMs = originMs;
  let isInOrder = true;
  for (const node of tree) {
    totalMs += node.exclusiveMs = node.durationMs;
    isInOrder &&= node.startMs >= lastStartMs;
    lastStartMs = node.startMs;
  }

  const coveredToMs = new Array<number | undefined>(tree.length);
  const bypasses = new Array<SpanNode | undefined>(tree.length);
  for (const node of isInOrder ? tree : tree.toSorted(byStart)) {
    const startMs = node.startMs - originMs;
    const endMs = startMs + node.durationMs;
    let laterAncestors = 0;
    let inner = node;
    let outer = node.parent;
    while (outer && laterAncestors < MAX_LATER_ANCESTORS) {
      const next = bypasses[outer.index] ?? outer.parent;
      const outerStartMs = outer.startMs - originMs;
      const outerEndMs = outerStartMs + outer.durationMs;
      const fromMs = Math.max(startMs, coveredToMs[outer.index] ?? outerStartMs);
      const toMs = Math.min(endMs, outerEndMs);
      if (fromMs < toMs) {
        const takenMs = Math.min(toMs - fromMs, outer.exclusiveMs);
        outer.exclusiveMs -= takenMs;
        totalMs -= takenMs;
        coveredToMs[outer.index] = toMs;
      }
      if (startMs < outerStartMs) laterAncestors += 1;
      else if (endMs <= outerEndMs) break;
      else if (next) bypasses[inner.index] = next;
      inner = outer;
      outer = next;
    }
  }
  return totalMs;
}
