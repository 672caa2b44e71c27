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
  wrong,
} from './fields';
import { BadInput } from '../input';

const INTEGER = /^-?\d+$/;

export function readAttributes(list: unknown): OtelAttributes {
  const attributes: Record<string, unknown> = {};
  for (const entry of readList(list, 'attributes')) {
    const pair = readObject(entry, 'an attribute');
    const key = readText(pair.key, 'an attribute key');
    try {
      setOwn(attributes, key, readAnyValue(pair.value));
    } catch (error) {
      if (error instanceof BadInput) error.message = `attribute ${quoted(key)}: ${error.message}`;
      throw error;
    }
  }
  return attributes;
}

/** The plain value inside an OTLP `AnyValue`, or `null` for an empty one. */
export function readAnyValue(value: unknown): unknown {
  const any = readObject(value, 'the value');
  if (any.stringValue != null) return readText(any.stringValue, 'stringValue');
  if (any.intValue != null) return readInteger(any.intValue);
  if (any.doubleValue != null) return readNumber(any.doubleValue, 'doubleValue');
  if (any.boolValue != null) return readBoolean(any.boolValue, 'boolValue');
  if (any.bytesValue != null) return readBytes(any.bytesValue, 'bytesValue');
  if (any.arrayValue != null)
    return readList(readObject(any.arrayValue, 'arrayValue').values, 'values').map(readAnyValue);
  if (any.kvlistValue != null)
    return readAttributes(readObject(any.kvlistValue, 'kvlistValue').values);
  const unknownField = Object.keys(any).find((field) => any[field] !== null);
  if (unknownField === undefined) return null;
  throw wrong('the type of the value', 'stringValue, intValue or the like', unknownField);
}

/** Integers that a double would round are mostly ids, so they keep their digits as text. */
function readInteger(value: unknown): number | string {
  const number = readNumber(value, 'intValue');
  const wouldRound = typeof value === 'string' && !Number.isSafeInteger(number);
  return wouldRound && INTEGER.test(value) ? value : number;
}
