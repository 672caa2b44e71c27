import { AGENT_LIMITS } from '../../integration/payload';
import { truncateBytes } from '../../support/text';

/** A sample is one flat map of metrics, attributes and the agent's own fields. None may be lost. */

const RESERVED = new Set([
  '',
  'event_type',
  'eventType',
  'timestamp',
  'hostname',
  'entityKey',
  'entityName',
  'displayName',
  'integrationName',
  'integrationVersion',
  'integrationUser',
  'reportingAgent',
]);

export function isReserved(name: string): boolean {
  return RESERVED.has(name) || name.startsWith('label.');
}

export function metricFieldName(instrument: string, suffix: string): string {
  const name = isReserved(instrument + suffix) ? `metric.${instrument}` : instrument;
  return truncateBytes(name, AGENT_LIMITS.nameBytes - suffix.length) + suffix;
}

/** The attribute's own name if it is free, else `attr.<name>`, `attr2.<name>` and so on. */
export function attributeFieldName(name: string, taken: object): string {
  let free = name;
  for (let attempt = 1; isReserved(free) || Object.hasOwn(taken, free); attempt++)
    free = truncateBytes(`attr${attempt > 1 ? attempt : ''}.${name}`, AGENT_LIMITS.nameBytes);
  return free;
}
