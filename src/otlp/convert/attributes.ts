import { COST } from '../../support/heap-costs';
import { setOwn } from '../../support/objects';
import type { OtelAttributes } from '../../translate/telemetry';
import {
  quoted,
  readBoolean,
  readBytes,
  readList,
  readNumber,
  readObject,
  readText,
} from './fields';
import type { Allowance } from '../allowance';
import { BadDocument, BadInput } from '../input';

const INTEGER = /^-?\d+$/;
const DIGIT_9 = 0x39;
const SPARSE_INDEX = 2 ** 30;

/** Protobuf leaves one of these in place of attributes or a value, and decodes them when asked. */
export class Encoded<Value> {
  constructor(readonly decode: () => Value) {}
}

/** By a key's first character. */
export const mayBeIndex = (code: number): boolean => code <= DIGIT_9;

export function setAttribute(
  attributes: Record<string, unknown>,
  key: string,
  value: unknown,
  allowance: Allowance,
): void {
  // For a key such as "1000" V8 makes an array of that length, unless it has seen a vast index.
  if (mayBeIndex(key.charCodeAt(0)) && !(SPARSE_INDEX in attributes)) {
    allowance.spend(COST.record);
    attributes[SPARSE_INDEX] = undefined;
    Reflect.deleteProperty(attributes, SPARSE_INDEX);
  }
  setOwn(attributes, key, value);
}

/** Says in which attribute a fault lies. */
export function inAttribute(key: string, error: unknown): unknown {
  if (error instanceof BadInput && !(error instanceof BadDocument))
    error.message = `attribute ${quoted(key)}: ${error.message}`;
  return error;
}

export function readAttributes(list: unknown, allowance: Allowance): OtelAttributes {
  if (list instanceof Encoded) return list.decode() as OtelAttributes;
  const attributes: Record<string, unknown> = {};
  for (const entry of readList(list, 'attributes')) {
    const pair = readObject(entry, 'an attribute');
    const key = readText(pair.key, 'an attribute key');
    try {
      setAttribute(attributes, key, readAnyValue(pair.value, allowance), allowance);
    } catch (error) {
      throw inAttribute(key, error);
    }
  }
  return attributes;
}

/** The plain value inside an OTLP `AnyValue`, or `null` if it is empty or of a type yet unknown. */
export function readAnyValue(value: unknown, allowance: Allowance): unknown {
  if (value instanceof Encoded) return value.decode();
  const any = readObject(value, 'the value');
  if (any.stringValue != null) return readText(any.stringValue, 'stringValue');
  if (any.intValue != null) return readInteger(any.intValue);
  if (any.doubleValue != null) return readNumber(any.doubleValue, 'doubleValue');
  if (any.boolValue != null) return readBoolean(any.boolValue, 'boolValue');
  if (any.bytesValue != null) {
    allowance.spend(COST.record);
    return readBytes(any.bytesValue, 'bytesValue');
  }
  if (any.arrayValue != null)
    return readList(readObject(any.arrayValue, 'arrayValue').values, 'values').map((item) =>
      readAnyValue(item, allowance),
    );
  if (any.kvlistValue != null)
    return readAttributes(readObject(any.kvlistValue, 'kvlistValue').values, allowance);
  return null;
}

/** Integers that a double would round are mostly ids, so they keep their digits as text. */
function readInteger(value: unknown): number | string {
  const number = readNumber(value, 'intValue');
  const wouldRound = typeof value === 'string' && !Number.isSafeInteger(number);
  return wouldRound && INTEGER.test(value) ? value : number;
}
