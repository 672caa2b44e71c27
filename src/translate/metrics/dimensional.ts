import {
  AGENT_LIMITS,
  type DimensionalDataset,
  type DimensionalMetric,
  type SummaryValue,
} from '../../integration/payload';
import type { Tally } from '../../support/ledger';
import { setOwn } from '../../support/objects';
import type { Scalar } from '../../support/scalar';
import { attributeFieldName } from './field-names';
import type { Reading } from './reading';
import { entityOf, type Service } from './service';

/** Protocol 4. Differences go as `count`: the agent's own `cumulative-count` loses the first. */

/** What New Relic's Metric API takes, less room for the resource's and the agent's. */
const MAX_ATTRIBUTES = 100;

const SUMMARY_SUFFIXES = new Set(['.count', '.sum', '.min', '.max']);

/** An empty dataset for the entity and the meter of `reading`. */
export function datasetFor({ plan, metric }: Reading, service: Service): DimensionalDataset {
  const entity = entityOf(plan.entity, service);
  const attributes = Object.fromEntries(service.attributes);
  if (metric.scope.name) attributes['otel.scope.name'] = metric.scope.name;
  const empty = { common: { attributes }, metrics: [], inventory: {}, events: [] };
  if (!entity) return { ...empty, ignore_entity: false };
  // New Relic can switch the registering of entities off, and the agent then discards their data.
  // Without it, only the metadata reaches the metrics.
  const ids = Object.fromEntries(entity.id_attributes.map(({ Key, Value }) => [Key, Value]));
  const metadata = { ...ids, entityName: entity.name, entityType: entity.type };
  return { ...empty, entity: { ...entity, metadata }, ignore_entity: true };
}

export function addMetrics(
  metrics: DimensionalMetric[],
  reading: Reading,
  droppedAttributes: Tally,
): void {
  const attributes = attributesOf(reading, droppedAttributes);
  const summary = summaryOf(reading);
  if (summary) metrics.push(metricOf(reading, '', 'summary', summary, attributes));
  for (const { suffix, sourceType, value, le } of reading.fields) {
    if (summary && SUMMARY_SUFFIXES.has(suffix)) continue;
    const type = sourceType === 'DELTA' || sourceType === 'PDELTA' ? 'count' : 'gauge';
    if (le === undefined) metrics.push(metricOf(reading, suffix, type, value, attributes));
    else metrics.push(metricOf(reading, '_bucket', type, value, withBound(attributes, le)));
  }
}

function metricOf(
  { metric, startMs, endMs }: Reading,
  suffix: string,
  type: DimensionalMetric['type'],
  value: DimensionalMetric['value'],
  attributes: DimensionalMetric['attributes'],
): DimensionalMetric {
  const name = metric.name.slice(0, AGENT_LIMITS.nameBytes - suffix.length) + suffix;
  const end = Math.round(endMs);
  const start = type !== 'gauge' && startMs > 0 ? Math.min(Math.round(startMs), end) : end;
  const intervalMs = type === 'gauge' ? undefined : Math.max(end - start, 1);
  const timestamp = start > 0 ? start : undefined;
  return { name, type, value, timestamp, 'interval.ms': intervalMs, attributes };
}

/** The agent would read a missing member as 0. */
function summaryOf({ distribution, plan }: Reading): SummaryValue | undefined {
  if (!distribution || plan.sourceType !== 'PDELTA') return undefined;
  const { count, sum, min, max } = distribution;
  if (sum === undefined || min === undefined || max === undefined) return undefined;
  return { count, sum, min, max };
}

function attributesOf({ dimensions }: Reading, dropped: Tally): Record<string, Scalar> {
  const attributes: Record<string, Scalar> = {};
  dimensions.names.forEach((name, at) => {
    const value = dimensions.values[at];
    if (value === undefined || at >= MAX_ATTRIBUTES) dropped.count++;
    else setOwn(attributes, attributeFieldName(name, attributes), value);
  });
  return attributes;
}

function withBound(attributes: Record<string, Scalar>, le: string): Record<string, Scalar> {
  const own = attributes.le;
  if (own === undefined) return { ...attributes, le };
  return { ...attributes, [attributeFieldName('le', attributes)]: own, le };
}
