import { gunzipSync } from 'node:zlib';
import { isRecord } from '../support/objects';
import { printable } from '../support/text';
import { describeDamage } from './bytes/gzip';
import { Conversion, ResourceCache } from './convert/conversion';
import { convertRequest, isExportRequest } from './convert/export-request';
import { type Fields, quoted } from './convert/fields';
import { BadInput, OverLimit, type Signal, type Telemetry } from './input';
import { parseJson, withCamelCaseKeys, withExactIntegers } from './json/parse';
import { excessOf } from './json/splitter';
import { MAX_BODY_BYTES, MIB } from './limits';
import { decodeProtobuf } from './protobuf/decode';
import { detectSignal } from './protobuf/signal';

export type { Signal } from './input';
export { MAX_BODY_BYTES } from './limits';

export interface OtlpRequest {
  readonly signal: Signal;
  readonly contentType: string | undefined;
  readonly contentEncoding: string | undefined;
  /** The caller stops collecting it once it is over `MAX_BODY_BYTES`. */
  readonly body: Uint8Array;
}

export type BodyFormat = 'json' | 'protobuf';

/** HTTP 413, 415 and 400. */
export type RefusalReason = 'too_large' | 'unsupported_type' | 'malformed';

export type DecodedRequest =
  | { type: 'accepted'; telemetry: Telemetry; problems: readonly string[] }
  | { type: 'refused'; reason: RefusalReason; cause: string };

const FORMATS = new Map<string, BodyFormat>([
  ['application/json', 'json'],
  ['application/x-protobuf', 'protobuf'],
  ['application/protobuf', 'protobuf'],
]);

const RESOURCE_LISTS: Readonly<Record<Signal, string>> = {
  traces: 'resourceSpans',
  metrics: 'resourceMetrics',
  logs: 'resourceLogs',
};

const TOO_LARGE = `the body is over the limit of ${MAX_BODY_BYTES / MIB} MiB`;

/** Shared, so that a service has one resource object across its requests. */
const resources = new ResourceCache();

/** Nothing, for a type that OTLP does not have. */
export function formatOf(contentType = ''): BodyFormat | undefined {
  return FORMATS.get(contentType.replace(/;.*/, '').trim().toLowerCase());
}

/** Decodes one OTLP/HTTP body. Bad records are left out and named in `problems`. */
export function decodeRequest(request: OtlpRequest): DecodedRequest {
  const { signal, contentType = '', contentEncoding = '', body } = request;
  const format = formatOf(contentType);
  if (format === undefined)
    return refused(
      'unsupported_type',
      `Content-Type should be application/json or application/x-protobuf, not ${quoted(contentType)}`,
    );
  const encoding = contentEncoding.trim().toLowerCase();
  if (!['', 'identity', 'gzip'].includes(encoding))
    return refused(
      'unsupported_type',
      `Content-Encoding should be gzip or absent, not ${quoted(contentEncoding)}`,
    );
  if (body.length > MAX_BODY_BYTES) return refused('too_large', TOO_LARGE);

  try {
    const bytes =
      encoding === 'gzip' ? inflate(body) : Buffer.from(body.buffer, body.byteOffset, body.length);
    const conversion = new Conversion(resources);
    convertRequest(
      format === 'json' ? fromJson(bytes, signal) : fromProtobuf(bytes, signal),
      conversion,
    );
    return { type: 'accepted', telemetry: conversion.telemetry, problems: conversion.causes };
  } catch (error) {
    if (!(error instanceof BadInput)) throw error;
    return refused(error instanceof OverLimit ? 'too_large' : 'malformed', error.message);
  }
}

function refused(reason: RefusalReason, cause: string): DecodedRequest {
  return { type: 'refused', reason, cause: printable(cause) };
}

function inflate(body: Uint8Array): Buffer {
  try {
    return gunzipSync(body, { maxOutputLength: MAX_BODY_BYTES });
  } catch (error) {
    if (error instanceof RangeError) throw new OverLimit(`${TOO_LARGE} when decompressed`);
    throw new BadInput(describeDamage(error as Error));
  }
}

function fromJson(bytes: Buffer, signal: Signal): Fields {
  const excess = excessOf(bytes);
  if (excess !== undefined) throw new OverLimit(excess);
  const json = parseJson(bytes);
  if ('cause' in json) throw new BadInput(json.cause);
  const canonical = withExactIntegers(withCamelCaseKeys(json.text));
  const value: unknown = canonical === json.text ? json.value : JSON.parse(canonical);

  if (!isRecord(value) || (!isExportRequest(value) && Object.keys(value).length > 0))
    throw new BadInput(`the body should be an object with ${RESOURCE_LISTS[signal]}`);
  for (const [found, list] of Object.entries(RESOURCE_LISTS))
    if (found !== signal && value[list] != null) throw wrongSignal(found, signal);
  return value;
}

function fromProtobuf(bytes: Buffer, signal: Signal): Fields {
  const found = detectSignal(bytes) ?? signal;
  if (found !== signal) throw wrongSignal(found, signal);
  return decodeProtobuf(bytes, signal);
}

function wrongSignal(found: string, expected: Signal): BadInput {
  return new BadInput(`the body holds ${found}, not ${expected}; send it to /v1/${found}`);
}
