import { isRecord } from './objects';

/** The only kind of value that New Relic stores. */
export type Scalar = string | number | boolean;

/** Nothing longer is ever sent, so rendering stops there. It also ends circular structures. */
const MAX_JSON_LENGTH = 32_768;
const MAX_JSON_DEPTH = 16;

/** Any value as a scalar: arrays and objects become JSON text. Nothing, if it has no such form. */
export function toScalar(value: unknown): Scalar | undefined {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      return Number.isFinite(value) ? value : undefined;
    case 'bigint':
      return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
    case 'object':
      try {
        return value === null ? undefined : objectAsText(value);
      } catch {
        return undefined; // A getter or a proxy threw.
      }
    default:
      return undefined;
  }
}

function objectAsText(value: object): string | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  if (value instanceof Uint8Array)
    return Buffer.from(value.subarray(0, MAX_JSON_LENGTH)).toString('base64');
  return boundedJson(value, [], MAX_JSON_LENGTH);
}

function boundedJson(value: unknown, ancestors: readonly unknown[], room: number): string {
  const isList = Array.isArray(value);
  if (!isList && (!isRecord(value) || value instanceof Date || value instanceof Uint8Array)) {
    const scalar = toScalar(value) ?? null;
    return JSON.stringify(typeof scalar === 'string' ? scalar.slice(0, Math.max(room, 0)) : scalar);
  }
  if (ancestors.includes(value)) return '"[Circular]"';
  if (ancestors.length >= MAX_JSON_DEPTH) return '"[Nested]"';

  const path = [...ancestors, value];
  let text = '';
  for (const [key, member] of isList ? value.entries() : Object.entries(value)) {
    if (text.length >= room) break;
    if (text) text += ',';
    if (!isList) text += `${JSON.stringify(String(key).slice(0, room))}:`;
    text += boundedJson(member, path, room - text.length);
  }
  return isList ? `[${text}]` : `{${text}}`;
}
