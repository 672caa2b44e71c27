import type { SpanTree } from '../group/grouping';

/** Stretches of time as a leftist heap by start, because two of those merge in logarithmic time. */
interface Stretch {
  readonly startMs: number;
  readonly endMs: number;
  rank: number;
  left: Stretch | undefined;
  right: Stretch | undefined;
}

/** Only a wrong clock puts a descendant wholly before its ancestor. Few are worth carrying up. */
const MAX_EARLY_STRETCHES = 64;

function stretch(startMs: number, endMs: number): Stretch {
  return { startMs, endMs, rank: 1, left: undefined, right: undefined };
}

function merge(a: Stretch | undefined, b: Stretch | undefined): Stretch | undefined {
  if (!a || !b) return a ?? b;
  return a.startMs <= b.startMs ? mergeUnder(a, b) : mergeUnder(b, a);
}

function mergeUnder(a: Stretch, b: Stretch): Stretch {
  const merged = merge(a.right, b);
  if ((a.left?.rank ?? 0) < (merged?.rank ?? 0)) {
    a.right = a.left;
    a.left = merged;
  } else {
    a.right = merged;
  }
  a.rank = (a.right?.rank ?? 0) + 1;
  return a;
}

/**
 * Sets each segment's exclusive time: its duration less the union of all its descendants. Returns
 * their sum, the total time. Each segment swallows the stretches that it overlaps and hands one
 * up, so the cost per segment stays flat however deep or wide the tree is.
 */
export function assignExclusiveTimes(tree: SpanTree): number {
  const originMs = tree[0].startMs; // Offsets keep the precision that epoch times would lose.
  const descendantsOf = new Array<Stretch | undefined>(tree.length);
  let totalMs = 0;

  for (
    let index = tree.length - 1, node = tree[index];
    node;
    node = index > 0 ? tree[--index] : undefined
  ) {
    const startMs = node.startMs - originMs;
    const endMs = startMs + node.durationMs;
    let later = descendantsOf[index];
    let early: Stretch | undefined;
    let earlyCount = 0;
    let coveredMs = 0;
    let reachMs = startMs;
    let fromMs = startMs;
    for (; later && later.startMs < endMs; later = merge(later.left, later.right)) {
      if (later.endMs < startMs) {
        if (++earlyCount <= MAX_EARLY_STRETCHES)
          early = merge(early, stretch(later.startMs, later.endMs));
        continue;
      }
      coveredMs += Math.max(0, Math.min(later.endMs, endMs) - Math.max(later.startMs, reachMs));
      reachMs = Math.max(reachMs, later.endMs);
      fromMs = Math.min(fromMs, later.startMs);
    }
    node.exclusiveMs = Math.max(0, node.durationMs - coveredMs);
    totalMs += node.exclusiveMs;
    if (node.parent) {
      const own = merge(merge(early, stretch(fromMs, Math.max(endMs, reachMs))), later);
      // Siblings come last to first, so this one mostly goes on top, in constant time.
      descendantsOf[node.parent.index] = merge(own, descendantsOf[node.parent.index]);
    }
  }
  return totalMs;
}
