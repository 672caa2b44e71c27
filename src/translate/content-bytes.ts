/** Estimates of the heap that a span's content takes. An app or a sender may set no limit on it. */
import { COST } from '../support/heap-costs';
import type { SpanData } from './telemetry';

/** The least that an event or a link counts for. */
export const EVENT_BYTES = 1000;

export function valueBytes(value: unknown, seen?: Set<object>): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  if (value instanceof Uint8Array) return COST.record + value.length;
  const isList = Array.isArray(value);
  let bytes: number = COST.container;
  for (const member of isList ? (value as unknown[]) : Object.values(value)) {
    bytes += isList ? COST.item + COST.string : COST.attribute;
    if (typeof member === 'object' && member !== null) {
      // An app's own objects can run in a circle.
      if ((seen ??= new Set()).has(member as object)) continue;
      seen.add(member as object);
    }
    bytes += valueBytes(member, seen);
  }
  return bytes;
}

export function eventAndLinkBytes({ events, links }: SpanData): number {
  let bytes = 0;
  for (const { attributes } of [...events, ...links])
    bytes += Math.max(EVENT_BYTES, COST.record + valueBytes(attributes));
  return bytes;
}
