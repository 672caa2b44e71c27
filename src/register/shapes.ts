import { isRecord } from '../support/objects';
import type { Fields } from './watch';

// The SDK offers no way to add to a provider once it is built, so we read its private fields.
// Every read is checked.

class UnknownShape extends Error {
  constructor(field: string) {
    super(`it is not a provider of OpenTelemetry SDK 1, 2 or 3 (it has no ${field})`);
  }
}

export function fieldsAt(owner: Fields, key: string): Fields {
  const value = owner[key];
  if (!isRecord(value)) throw new UnknownShape(key);
  return value;
}

export function listAt(owner: Fields, key: string): Fields[] {
  const value = owner[key];
  if (!Array.isArray(value)) throw new UnknownShape(key);
  return value as Fields[];
}

export function mapAt<Value = Fields>(owner: Fields, key: string): Map<unknown, Value> {
  const value = owner[key];
  if (!(value instanceof Map)) throw new UnknownShape(key);
  return value as Map<unknown, Value>;
}

export type Method = (...args: unknown[]) => unknown;

/** Bound to its owner. */
export function methodAt(owner: Fields, key: string): Method {
  const value = owner[key];
  if (typeof value !== 'function') throw new UnknownShape(key);
  return (value as Method).bind(owner);
}
