import type { MetricSourceType } from '../../config/metric-settings';
import type { Distribution, MetricData } from '../telemetry';
import type { Dimensions } from './dimensions';
import type { Plan } from './plan';

/** What the fields of one name have in common, across the points of an instrument. */
export interface Column {
  /** The instrument that makes it. */
  readonly metric: MetricData;
  /** Its name in a metric set. */
  readonly name: string;
  /** What follows the instrument's name: `''`, `'.count'`, `'.p95'`, … */
  readonly suffix: string;
  readonly sourceType: MetricSourceType;
  /** The upper bound, if this counts the values up to one. */
  readonly le: string | undefined;
  /** `,"name":` */
  readonly label: Buffer;
}

/** Fields that can share a sample. */
export interface Row {
  readonly plan: Plan;
  readonly dimensions: Dimensions;
  readonly endMs: number;
  /** Neighbouring rows with the same columns share this array. */
  readonly columns: readonly Column[];
  /** Beside `columns`. Each is finite. */
  readonly values: readonly number[];
}

/** What one data point says about its interval, whatever its temporality was. */
export interface Reading extends Row {
  readonly metric: MetricData;
  /** Zero when it is not known. */
  readonly startMs: number;
  /** What a histogram or summary took in during the interval. */
  readonly distribution: Distribution | undefined;
}
