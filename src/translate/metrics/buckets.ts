import type { ExponentialBuckets, ExponentialHistogram, Histogram } from '../telemetry';

export type Bucketed = Histogram | ExponentialHistogram;

export type Bucket = readonly [lower: number, upper: number, count: number];

/**
 * What `now` holds beyond `before`, in rising order. Nothing, when the two cannot be compared
 * because the bounds changed.
 */
export function bucketsSince(before: Bucketed | undefined, now: Bucketed): Bucket[] | undefined {
  if ('bounds' in now) {
    if (before && !('bounds' in before && sameNumbers(before.bounds, now.bounds))) return undefined;
    return now.counts.map((count, at) => [
      now.bounds[at - 1] ?? -Infinity,
      now.bounds[at] ?? Infinity,
      count - (before?.counts[at] ?? 0),
    ]);
  }
  if (before && 'bounds' in before) return undefined;
  const scale = Math.min(now.scale, before?.scale ?? Infinity);
  const side = (name: 'positive' | 'negative'): Bucket[] => {
    const earlier = before && countsAtScale(before[name], before.scale - scale);
    const bound = (index: number): number => 2 ** (index * 2 ** -scale);
    return [...countsAtScale(now[name], now.scale - scale)].map(([index, count]) => [
      bound(index),
      bound(index + 1),
      count - (earlier?.get(index) ?? 0),
    ]);
  };
  return [
    ...side('negative')
      .map(([lower, upper, count]): Bucket => [-upper, -lower, count])
      .reverse(),
    [0, 0, now.zeroCount - (before?.zeroCount ?? 0)],
    ...side('positive'),
  ];
}

function sameNumbers(left: readonly number[], right: readonly number[]): boolean {
  return left.length === right.length && left.every((value, at) => value === right[at]);
}

/** Each step down in scale merges neighbouring pairs of buckets. */
function countsAtScale({ offset, counts }: ExponentialBuckets, steps: number): Map<number, number> {
  const merged = new Map<number, number>();
  counts.forEach((count, at) => {
    const index = Math.floor((offset + at) / 2 ** steps);
    merged.set(index, (merged.get(index) ?? 0) + count);
  });
  return merged;
}

/** Interpolates within the bucket that holds the rank. `min` and `max` close the open buckets. */
export function percentileOf(
  buckets: readonly Bucket[],
  percentile: number,
  min = -Infinity,
  max = Infinity,
): number | undefined {
  let rank = (buckets.reduce((total, [, , count]) => total + count, 0) * percentile) / 100;
  for (const [lowerBound, upperBound, count] of buckets) {
    if (count > 0 && rank <= count) {
      const lower = Math.max(lowerBound, min);
      const upper = Math.min(upperBound, max);
      if (Number.isFinite(upper - lower)) return lower + ((upper - lower) * rank) / count;
      return [lower, upper].find(Number.isFinite);
    }
    rank -= count;
  }
  return undefined;
}
