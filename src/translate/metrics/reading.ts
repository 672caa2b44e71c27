import type { MetricSourceType } from '../../config/metric-settings';
import type { Distribution, MetricData } from '../telemetry';
import type { Dimensions } from './dimensions';
import type { Plan } from './plan';

/** One number to publish. */
export interface Field {
  /** The instrument that made it. */
  readonly metric: MetricData;
  /** Its name in a metric set. */
  readonly name: string;
  /** What follows the instrument's name: `''`, `'.count'`, `'.p95'`, … */
  readonly suffix: string;
  readonly sourceType: MetricSourceType;
  readonly value: number;
  /** The upper bound, if this counts the values up to one. */
  readonly le: string | undefined;
}

/** What one data point says about its interval, whatever its temporality was. */
export interface Reading {
  readonly metric: MetricData;
  readonly plan: Plan;
  readonly dimensions: Dimensions;
  /** Zero when it is not known. */
  readonly startMs: number;
  readonly endMs: number;
  readonly fields: readonly Field[];
  /** What a histogram or summary took in during the interval. */
  readonly distribution: Distribution | undefined;
}
