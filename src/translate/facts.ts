import { COST } from '../support/heap-costs';
import { KeyTrail } from '../support/key-trail';
import { valueBytes } from './content-bytes';
import {
  FLAG_KEYS,
  NUMBER_KEYS,
  TEXT_KEYS,
  TRANSACTION_ATTRIBUTE_PREFIX,
  UNCONSUMED_FACTS,
} from './fact-keys';
import type { OtelAttributes } from './telemetry';

type Fields<Keys, Value> = { readonly [Name in keyof Keys]: Value | undefined };

/** What the translation knows about a span, from one pass over its attributes. */
export type Facts = Fields<typeof TEXT_KEYS, string> &
  Fields<typeof NUMBER_KEYS, number> &
  Fields<typeof FLAG_KEYS, boolean> & {
    readonly hasTransactionAttributes: boolean;
    /** The heap that the values take, and the attributes beyond the usual number. */
    readonly contentBytes: number;
  };

export type FactName = keyof (typeof TEXT_KEYS & typeof NUMBER_KEYS & typeof FLAG_KEYS);

/** An attribute that carries a fact. */
interface Carrier {
  readonly fact: FactName;
  readonly isPreferred: boolean;
  readonly convert: (value: unknown) => string | number | boolean | undefined;
}

/** Captured headers and table lists are arrays, of which the first member counts. */
function asText(value: unknown): string | undefined {
  const single: unknown = Array.isArray(value) ? value[0] : value;
  if (typeof single === 'string') return single === '' ? undefined : single;
  return typeof single === 'number' || typeof single === 'bigint' ? String(single) : undefined;
}

function asNumber(value: unknown): number | undefined {
  const number = typeof value === 'number' ? value : Number(asText(value));
  return Number.isSafeInteger(number) ? number : undefined;
}

function asFlag(value: unknown): boolean | undefined {
  return value === true || value === 'true' ? true : undefined;
}

function carriersIn(
  table: Partial<Record<FactName, readonly string[]>>,
  convert: Carrier['convert'],
): [string, Carrier][] {
  return Object.entries(table).flatMap(([fact, keys]) =>
    keys.map((key, index): [string, Carrier] => [
      key,
      { fact: fact as FactName, isPreferred: index === 0, convert },
    ]),
  );
}

const CARRIERS = new Map([
  ...carriersIn(TEXT_KEYS, asText),
  ...carriersIn(NUMBER_KEYS, asNumber),
  ...carriersIn(FLAG_KEYS, asFlag),
]);

const slots = new Map<FactName, number>();
const emptyValues: unknown[] = [];

/** Facts sit in an array behind getters: V8 stores by a number ten times faster than by a name. */
class FactRecord {
  readonly values = emptyValues.slice();
  hasTransactionAttributes = false;
  contentBytes = 0;
}
Object.setPrototypeOf(FactRecord.prototype, null);

/**
 * A fact gets its slot and its getter when a span first has it. An app uses few of them, so records
 * stay small, and V8 compiles away the tests for all the others.
 */
function slotOf(fact: FactName): number {
  const known = slots.get(fact);
  if (known !== undefined) return known;
  const slot = emptyValues.push(undefined) - 1;
  slots.set(fact, slot);
  Object.defineProperty(FactRecord.prototype, fact, {
    get(this: FactRecord) {
      return this.values[slot];
    },
  });
  return slot;
}

const FOR_TRANSACTION = Symbol('for the transaction');

type Meaning = (Omit<Carrier, 'fact'> & { readonly slot: number }) | typeof FOR_TRANSACTION;

function meaningOf(key: string): Meaning | undefined {
  if (key.startsWith(TRANSACTION_ATTRIBUTE_PREFIX)) return FOR_TRANSACTION;
  const carrier = CARRIERS.get(key);
  if (!carrier) return undefined;
  return { slot: slotOf(carrier.fact), isPreferred: carrier.isPreferred, convert: carrier.convert };
}

/** The estimate of a span's size allows for so many. */
const USUAL_ATTRIBUTES = 16;

const keys = new KeyTrail(meaningOf);

export function readFacts(attributes: OtelAttributes): Facts {
  const facts = new FactRecord();
  const { values } = facts;
  let step = keys.start;
  let bytes = 0;
  let count = 0;
  for (const key in attributes) {
    step = keys.next(step, key);
    const { meaning } = step;
    const value = attributes[key];
    const length = typeof value === 'string' ? value.length : 0;
    bytes += typeof value === 'object' ? valueBytes(value) : length;
    if (++count > USUAL_ATTRIBUTES) bytes += COST.attribute;
    if (meaning === undefined) continue;
    if (meaning === FOR_TRANSACTION) {
      facts.hasTransactionAttributes = true;
      continue;
    }
    const { slot, isPreferred, convert } = meaning;
    // The record is from before the fact had a slot.
    if (slot >= values.length) return readFacts(attributes);
    if (isPreferred || values[slot] === undefined)
      values[slot] = length > 0 && convert === asText ? value : (convert(value) ?? values[slot]);
  }
  facts.contentBytes = bytes;
  return facts as unknown as Facts;
}

export const NO_FACTS = readFacts({});

/** The fact that an attribute carries. Such an attribute is consumed, and not passed on as it is. */
export function factOf(key: string): FactName | undefined {
  const fact = CARRIERS.get(key)?.fact;
  return fact && UNCONSUMED_FACTS.has(fact) ? undefined : fact;
}
