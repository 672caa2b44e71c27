import type { MetricSummary } from '../../apm/records';
import type { Reading } from './reading';

/** One summary for each instrument's name. A timeslice has no attributes, so series are merged. */
export function timeslicesOf(readings: readonly Reading[]): Map<string, MetricSummary> {
  const byName = new Map<string, MetricSummary>();
  for (const reading of readings) {
    const summary = summaryOf(reading);
    const before = byName.get(reading.metric.name);
    byName.set(reading.metric.name, before ? merged(before, summary) : summary);
  }
  return byName;
}

/** A histogram keeps no squares, nor always its extremes: the mean stands in for its values. */
function summaryOf({ distribution, values }: Reading): MetricSummary {
  const count = distribution?.count ?? 1;
  const total = (distribution ? distribution.sum : values[0]) ?? 0;
  const mean = total / count;
  return {
    count,
    total,
    min: distribution?.min ?? mean,
    max: distribution?.max ?? mean,
    sumOfSquares: total * mean,
  };
}

function merged(left: MetricSummary, right: MetricSummary): MetricSummary {
  return {
    count: left.count + right.count,
    total: left.total + right.total,
    min: Math.min(left.min, right.min),
    max: Math.max(left.max, right.max),
    sumOfSquares: left.sumOfSquares + right.sumOfSquares,
  };
}
