import type { MetricSourceType } from '../../config/metric-settings';
import { express, isRate } from '../../integration/difference';
import type { Distribution, MetricData, Point, Summary } from '../telemetry';
import { bucketsSince, percentileOf, type Bucketed } from './buckets';
import type { DimensionCache } from './dimension-cache';
import { metricFieldName } from './field-names';
import type { Baseline, Instrument } from './instrument';
import type { Interval, IntervalFinder, NoInterval } from './interval';
import type { Column, Field, Reading } from './reading';

type Distributed = Bucketed | Summary;

/** Why a point gave no reading. `empty`: it had nothing to say. */
export type NoReading = NoInterval | 'invalid' | 'empty';

/** Reads the points of one instrument in one collection. */
export class PointReader {
  private readonly columns = new Map<string, Column>();
  /** Those of the point in hand come first. Each reading gets a copy of just its size. */
  private readonly fields: Field[] = [];
  private fieldCount = 0;

  constructor(
    private readonly metric: MetricData,
    private readonly instrument: Instrument,
    private readonly intervals: IntervalFinder,
    private readonly dimensions: DimensionCache,
  ) {}

  read(point: Point<number | Distributed>): Reading | NoReading {
    const { metric, instrument } = this;
    const { value, endMs } = point;
    const now = this.baselineOf(point);
    if (!Number.isFinite(now.value + endMs + now.startMs)) return 'invalid';
    const dimensions = this.dimensions.read(point.attributes);
    const interval = this.intervals.find(metric, instrument, dimensions.key, now);
    if (typeof interval === 'string') return interval;

    this.fieldCount = 0;
    let distribution: Distribution | undefined;
    if (typeof value === 'number')
      this.addSum('', interval.change, interval.totals.value, interval);
    else if (interval.change > 0) distribution = this.addDistribution(value, interval);
    if (this.fieldCount === 0) return 'empty';
    const fields = this.fields.slice(0, this.fieldCount);
    const { startMs } = interval;
    return { metric, plan: instrument.plan, dimensions, startMs, endMs, fields, distribution };
  }

  private baselineOf({ value, startMs, endMs: timeMs }: Point<number | Distributed>): Baseline {
    if (typeof value === 'number') return { value, timeMs, startMs };
    const buckets = 'quantiles' in value || !this.needsBuckets() ? undefined : value;
    return { value: value.count, timeMs, startMs, sum: value.sum, buckets };
  }

  private needsBuckets(): boolean {
    const { buckets, percentiles } = this.instrument.plan;
    return buckets || percentiles.length > 0;
  }

  private addDistribution(value: Distributed, interval: Interval): Distribution {
    const { baseline, change: count, totals } = interval;
    const sum = finite((value.sum ?? NaN) - (baseline ? (baseline.sum ?? NaN) : 0));
    // A cumulative minimum and maximum cover the whole lifetime, not the interval.
    const extremes = this.metric.temporality === 'delta' && 'min' in value ? value : undefined;
    const min = finite(extremes?.min);
    const max = finite(extremes?.max);

    this.addSum('.count', count, totals.value, interval);
    this.addSum('.sum', sum, totals.sum, interval);
    this.add('.min', min, 'GAUGE');
    this.add('.max', max, 'GAUGE');
    if ('quantiles' in value) {
      for (const { quantile, value: at } of value.quantiles)
        this.add(`.p${Number((quantile * 100).toPrecision(12))}`, at, 'GAUGE');
    } else if (this.needsBuckets()) this.addBuckets(value, baseline);
    return { count, sum, min, max };
  }

  private addBuckets(histogram: Bucketed, baseline: Baseline | undefined): void {
    const buckets = bucketsSince(baseline?.buckets, histogram);
    if (!buckets) return;
    const { plan } = this.instrument;
    for (const percentile of plan.percentiles) {
      const value = percentileOf(buckets, percentile, finite(histogram.min), finite(histogram.max));
      this.add(`.p${percentile}`, value, 'GAUGE');
    }
    // The bounds of exponential buckets move with the scale, so they would make no series.
    if (!plan.buckets || !('bounds' in histogram)) return;
    let upToBound = 0;
    for (const [, upper, count] of buckets) {
      const le = upper === Infinity ? '+Inf' : String(upper);
      this.add(`.bucket.${le}`, (upToBound += count), 'PDELTA', le);
    }
  }

  /** Adds a quantity that accumulates, in the form that the instrument's source type asks for. */
  private addSum(
    suffix: string,
    change: number | undefined,
    total: number | undefined,
    { elapsedMs }: Interval,
  ): void {
    const { sourceType } = this.instrument.plan;
    if (sourceType === 'GAUGE') this.add(suffix, total, sourceType);
    else if (change !== undefined && (elapsedMs > 0 || !isRate(sourceType)))
      this.add(suffix, express(sourceType, { change, elapsedMs }), sourceType);
  }

  /** What is not known is left out: JSON would turn NaN into null, and the agent that into 0. */
  private add(
    suffix: string,
    value: number | undefined,
    sourceType: MetricSourceType,
    le?: string,
  ): void {
    if (value === undefined || !Number.isFinite(value)) return;
    let column = this.columns.get(suffix);
    if (!column) {
      const { metric } = this;
      const name = metricFieldName(metric.name, suffix);
      const label = Buffer.from(`,${JSON.stringify(name)}:`);
      column = { metric, name, suffix, sourceType, le, label };
      this.columns.set(suffix, column);
    }
    this.fields[this.fieldCount++] = { column, value };
  }
}

function finite(value: number | undefined): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}
