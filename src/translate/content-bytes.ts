/** Estimates of the heap that a span's content takes. An app or a sender may set no limit on it. */
import { COST } from '../support/heap-costs';
import type { SpanData } from './telemetry';

/** The least that an event or a link counts for. */
export const EVENT_BYTES = 1000;

/** Getters and proxies can make new objects without end. */
const MAX_OBJECTS = 100_000;

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
export const textBytes = (value: unknown): number => (typeof value === 'string' ? value.length : 0);

/** An app's own objects can be of any depth, and can run in a circle. */
export function valueBytes(value: unknown): number {
  if (!isObject(value)) return textBytes(value);
  const inner: object[] = [];
  let bytes = ownBytes(value, inner);
  if (inner.length === 0) return bytes;
  const seen = new Set([value]);
  for (const object of inner) {
    if (seen.has(object)) continue;
    if (seen.add(object).size > MAX_OBJECTS) break;
    bytes += ownBytes(object, inner);
  }
  return bytes;
}

/** Without the objects in it, which it adds to `inner`. */
function ownBytes(object: object, inner: object[]): number {
  if (ArrayBuffer.isView(object)) return COST.record + object.byteLength;
  let bytes: number = COST.container;
  try {
    const isList = Array.isArray(object);
    for (const member of isList ? (object as unknown[]) : (Object.values(object) as unknown[])) {
      bytes += (isList ? COST.item + COST.string : COST.attribute) + textBytes(member);
      if (isObject(member)) inner.push(member);
    }
  } catch {
    // A getter or a proxy threw. The span still counts.
  }
  return bytes;
}

export function eventAndLinkBytes({ events, links }: SpanData): number {
  let bytes = 0;
  for (const { attributes } of [...events, ...links])
    bytes += Math.max(EVENT_BYTES, COST.record + valueBytes(attributes));
  return bytes;
}
