/** Spans are most of what arrives, so they are decoded straight to their final shape. */
import { COST } from '../../support/heap-costs';
import type { Resource, Scope, SpanData, SpanEvent, SpanLink } from '../../translate/telemetry';
import { readId, readOptionalId, SPAN_ID_BYTES, TRACE_ID_BYTES } from '../convert/fields';
import { isParentRemote, isSampled, kindOf, statusOf } from '../convert/spans';
import { elapsedMs, epochMs, type Timestamp, timestampOf } from '../convert/time';
import { BadInput } from '../input';
import {
  ATTRIBUTE,
  END,
  EVENT,
  EVENT_ATTRIBUTE,
  EVENT_NAME,
  EVENT_TIME,
  FLAGS,
  KIND,
  LINK,
  LINK_ATTRIBUTE,
  NAME,
  PARENT_ID,
  SPAN_ID,
  START,
  STATUS,
  STATUS_CODE,
  STATUS_MESSAGE,
  TRACE_ID,
  TRACE_STATE,
} from './tags';
import type { ValueReader } from './values';

/** A span is held for seconds, and the garbage collector copies each object of it twice. */
const NONE: readonly never[] = [];
const NO_TIME: Timestamp = [0, 0];
const NO_TRACE = '00'.repeat(TRACE_ID_BYTES);
const NO_SPAN = '00'.repeat(SPAN_ID_BYTES);

export function decodeSpan(
  wire: ValueReader,
  end: number,
  scope: Scope,
  resource: Resource,
): SpanData {
  let traceId = '';
  let spanId = '';
  let parentId = '';
  let name = '';
  let traceState = '';
  let kind = 0;
  let flags = 0;
  let statusCode = 0;
  let statusMessage = '';
  let start: Timestamp | undefined;
  let finish = NO_TIME;
  const attributes: Record<string, unknown> = {};
  let events: SpanEvent[] | undefined;
  let links: SpanLink[] | undefined;

  while (wire.position < end) {
    const tag = wire.readTag(end);
    if (tag === ATTRIBUTE) wire.readAttribute(attributes, wire.enter(end));
    else if (tag === TRACE_ID) traceId = wire.traceIds.read(wire.enter(end));
    else if (tag === SPAN_ID) spanId = wire.readHex(wire.enter(end));
    else if (tag === PARENT_ID) parentId = wire.parentIds.read(wire.enter(end));
    else if (tag === NAME) name = wire.readString(end, 'name');
    else if (tag === KIND) kind = wire.readVarint(end);
    else if (tag === START) start = decodeTime(wire, end);
    else if (tag === END) finish = decodeTime(wire, end);
    else if (tag === FLAGS) flags = wire.readFixed32(end);
    else if (tag === TRACE_STATE) traceState = wire.readString(end, 'traceState');
    else if (tag === EVENT) (events ??= []).push(decodeEvent(wire, wire.enter(end)));
    else if (tag === LINK) (links ??= []).push(decodeLink(wire, wire.enter(end)));
    else if (tag === STATUS) [statusCode, statusMessage] = decodeStatus(wire, wire.enter(end));
    else wire.skip(tag, end);
  }

  if (!isPlainId(traceId, TRACE_ID_BYTES)) traceId = readId(traceId, TRACE_ID_BYTES, 'traceId');
  if (!isPlainId(spanId, SPAN_ID_BYTES)) spanId = readId(spanId, SPAN_ID_BYTES, 'spanId');
  if (start === undefined) throw new BadInput('startTimeUnixNano is missing');
  return {
    traceId,
    spanId,
    parentSpanId: optionalId(parentId, SPAN_ID_BYTES, 'parentSpanId'),
    parentIsRemote: isParentRemote(flags),
    kind: kindOf(kind),
    startMs: epochMs(start),
    name,
    durationMs: elapsedMs(start, finish),
    sampled: isSampled(flags, resource),
    flags,
    traceState: traceState || undefined,
    attributes,
    status: statusOf(statusCode),
    statusMessage: statusMessage || undefined,
    events: events ?? NONE,
    links: links ?? NONE,
    scope,
    resource,
  };
}

/** The name of a span that could not be decoded, for the report. */
export function findSpanName(wire: ValueReader, end: number): unknown {
  let name: unknown;
  wire.each([NAME], end, (nameEnd) => (name = wire.readText(nameEnd)));
  return name;
}

export function isPlainId(hex: string, bytes: number): boolean {
  return hex.length === bytes * 2 && hex !== NO_SPAN && hex !== NO_TRACE;
}

function optionalId(hex: string, bytes: number, field: string): string | undefined {
  if (hex === '') return undefined;
  return isPlainId(hex, bytes) ? hex : readOptionalId(hex, bytes, field);
}

function decodeTime(wire: ValueReader, end: number): Timestamp {
  const low = wire.readFixed32(end);
  return timestampOf(wire.readFixed32(end), low);
}

function decodeStatus(wire: ValueReader, end: number): [code: number, message: string] {
  let code = 0;
  let message = '';
  while (wire.position < end) {
    const tag = wire.readTag(end);
    if (tag === STATUS_CODE) code = wire.readVarint(end);
    else if (tag === STATUS_MESSAGE) message = wire.readString(end, 'status.message');
    else wire.skip(tag, end);
  }
  return [code, message];
}

function decodeEvent(wire: ValueReader, end: number): SpanEvent {
  wire.allowance.spend(COST.record);
  let name = '';
  let time = NO_TIME;
  const attributes: Record<string, unknown> = {};
  while (wire.position < end) {
    const tag = wire.readTag(end);
    if (tag === EVENT_ATTRIBUTE) wire.readAttribute(attributes, wire.enter(end));
    else if (tag === EVENT_TIME) time = decodeTime(wire, end);
    else if (tag === EVENT_NAME) name = wire.readString(end, "an event's name");
    else wire.skip(tag, end);
  }
  return { name, timeMs: epochMs(time), attributes };
}

function decodeLink(wire: ValueReader, end: number): SpanLink {
  wire.allowance.spend(COST.record);
  let traceId = '';
  let spanId = '';
  const attributes: Record<string, unknown> = {};
  while (wire.position < end) {
    const tag = wire.readTag(end);
    if (tag === TRACE_ID) traceId = wire.readHex(wire.enter(end));
    else if (tag === SPAN_ID) spanId = wire.readHex(wire.enter(end));
    else if (tag === LINK_ATTRIBUTE) wire.readAttribute(attributes, wire.enter(end));
    else wire.skip(tag, end);
  }
  return {
    traceId: optionalId(traceId, TRACE_ID_BYTES, "a link's traceId") ?? NO_TRACE,
    spanId: optionalId(spanId, SPAN_ID_BYTES, "a link's spanId") ?? NO_SPAN,
    attributes,
  };
}
