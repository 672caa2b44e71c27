import type { SourceType } from './source-type';

/** The arithmetic of the four differencing source types, for metric sets and the exporter alike. */

export type DifferenceType = Exclude<SourceType, 'GAUGE' | 'ATTRIBUTE'>;

export interface Observation {
  readonly value: number;
  readonly timeMs: number;
}

export interface Difference {
  readonly change: number;
  readonly elapsedMs: number;
}

export function differenceBetween(before: Observation, after: Observation): Difference {
  return { change: after.value - before.value, elapsedMs: after.timeMs - before.timeMs };
}

export function isRate(type: SourceType): boolean {
  return type === 'RATE' || type === 'PRATE';
}

/** Whether the source fell although its type says that it cannot. */
export function isReset(type: SourceType, { change }: Difference): boolean {
  return change < 0 && (type === 'PDELTA' || type === 'PRATE');
}

/** The number that a difference is published as. */
export function express(type: DifferenceType, { change, elapsedMs }: Difference): number {
  return isRate(type) ? change / (elapsedMs / 1000) : change;
}
