import type { MetricEntity, MetricSettings, MetricSourceType } from '../../config/metric-settings';
import type { MetricData } from '../telemetry';

/** What the settings ask for one instrument. */
export interface Plan {
  readonly sourceType: MetricSourceType;
  readonly eventType: string;
  /** Absent for the service's own entity. */
  readonly entity: MetricEntity | undefined;
  readonly percentiles: readonly number[];
  readonly buckets: boolean;
}

export function planFor(metric: MetricData, settings: MetricSettings): Plan {
  const rules = settings.rules.filter((rule) => matches(rule.instrument, metric.name));
  const chosen = <Key extends keyof Plan>(key: Key): (typeof rules)[number][Key] | undefined =>
    rules.find((rule) => rule[key] !== undefined)?.[key];
  const asked = chosen('sourceType')?.toUpperCase() as MetricSourceType | undefined;
  return {
    sourceType: sourceTypeFor(metric, asked),
    eventType: chosen('eventType') ?? settings.eventType,
    entity: chosen('entity'),
    percentiles: chosen('percentiles') ?? settings.percentiles,
    buckets: chosen('buckets') ?? settings.buckets,
  };
}

/** A sum says whether it can fall, so its P is not a matter of choice. A gauge's is. */
function sourceTypeFor(metric: MetricData, asked: MetricSourceType | undefined): MetricSourceType {
  if (metric.type === 'gauge' || asked === 'GAUGE') return asked ?? 'GAUGE';
  const asRate = asked === 'RATE' || asked === 'PRATE';
  if (metric.type !== 'sum' || metric.monotonic) return asRate ? 'PRATE' : 'PDELTA';
  if (asked === undefined) return 'GAUGE';
  return asRate ? 'RATE' : 'DELTA';
}

/** `*` stands for any text. Unlike a regular expression, this cannot backtrack. */
function matches(pattern: string, name: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return name === pattern;
  if (!name.startsWith(first)) return false;
  let from = first.length;
  for (const part of rest) {
    const at = name.indexOf(part, from);
    if (at < 0) return false;
    from = at + part.length;
  }
  return name.length - last.length >= from && name.endsWith(last);
}
