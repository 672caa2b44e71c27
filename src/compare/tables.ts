import type { FedTimeslice, Json } from './model';

/** Keeps each distinct value once, and gives its index. */
export class Table<Value> {
  readonly values: Value[] = [];
  private readonly indexes = new Map<string, number>();

  indexOf(value: Value): number {
    const key = typeof value === 'string' ? value : JSON.stringify(value);
    let index = this.indexes.get(key);
    if (index === undefined) this.indexes.set(key, (index = this.values.push(value) - 1));
    return index;
  }
}

/** What the rows of a model share. */
export class Tables {
  readonly sentences = new Table<string>();
  readonly timesliceLists = new Table<FedTimeslice[]>();
}

/** Microseconds are as fine as anyone reads, and they keep the model short. */
export const roundMs = (ms: number): number => Math.round(ms * 1000) / 1000;

/** A value read from OTLP as JSON, which has no bytes and no NaN. */
export function toJson(value: unknown): Json {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(toJson);
  return typeof value === 'object' && value !== null ? toJsonRecord(value) : null;
}

export function toJsonRecord(record: object): Record<string, Json> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, toJson(value)]));
}

/** The entry for `key`, which is made if it is not there. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;
