import type {
  Resource,
  Scope,
  SpanData,
  SpanEvent,
  SpanKind,
  SpanLink,
  SpanStatus,
} from '../../translate/telemetry';
import { readAttributes } from './attributes';
import type { Conversion } from './conversion';
import {
  enumReader,
  type Fields,
  readCount,
  readId,
  readList,
  readObject,
  readOptionalId,
  readOptionalText,
  readText,
  SPAN_ID_BYTES,
  TRACE_ID_BYTES,
} from './fields';
import { BadInput } from '../input';
import { elapsedMs, epochMs, readEpochMs, readTimestamp } from './time';

const KINDS: SpanKind[] = ['internal', 'internal', 'server', 'client', 'producer', 'consumer'];
const STATUSES: SpanStatus[] = ['unset', 'ok', 'error'];
const readKind = enumReader('SPAN_KIND_', [
  'UNSPECIFIED',
  'INTERNAL',
  'SERVER',
  'CLIENT',
  'PRODUCER',
  'CONSUMER',
]);
const readStatusCode = enumReader('STATUS_CODE_', ['UNSET', 'OK', 'ERROR']);

const SAMPLED = 0x1;
const HAS_IS_REMOTE = 0x100;
const IS_REMOTE = 0x200;

/** Their exporters may write the two remote bits alone, for spans that were sampled. */
const SDKS_WITHOUT_TRACE_FLAGS = new Set<unknown>(['python', 'go']);

export function convertSpans(resourceSpans: unknown, conversion: Conversion): void {
  conversion.each(resourceSpans, 'resource', (resourceGroup) => {
    const resource = conversion.resources.read(resourceGroup.resource);
    conversion.eachScope(resourceGroup, 'Spans', (group, scope) => {
      conversion.each(group.spans, 'span', (span) => {
        conversion.telemetry.spans.push(readSpan(span, scope, resource));
      });
    });
  });
}

export function readSpan(span: Fields, scope: Scope, resource: Resource): SpanData {
  const traceId = readId(span.traceId, TRACE_ID_BYTES, 'traceId');
  const spanId = readId(span.spanId, SPAN_ID_BYTES, 'spanId');
  if (span.startTimeUnixNano == null) throw new BadInput('startTimeUnixNano is missing');
  const start = readTimestamp(span.startTimeUnixNano, 'startTimeUnixNano');
  const flags = readCount(span.flags, 'flags');
  const status = readObject(span.status, 'status');
  return {
    traceId,
    spanId,
    parentSpanId: readOptionalId(span.parentSpanId, SPAN_ID_BYTES, 'parentSpanId'),
    parentIsRemote: flags & HAS_IS_REMOTE ? (flags & IS_REMOTE) !== 0 : undefined,
    kind: KINDS[readKind(span.kind, 'kind')] ?? 'internal',
    startMs: epochMs(start),
    name: readText(span.name, 'name'),
    durationMs: elapsedMs(start, readTimestamp(span.endTimeUnixNano, 'endTimeUnixNano')),
    sampled: (flags & SAMPLED) !== 0 || !hasTraceFlags(flags, resource),
    traceState: readOptionalText(span.traceState, 'traceState'),
    attributes: readAttributes(span.attributes),
    status: STATUSES[readStatusCode(status.code, 'status.code')] ?? 'unset',
    statusMessage: readOptionalText(status.message, 'status.message'),
    events: readList(span.events, 'events').map(readEvent),
    links: readList(span.links, 'links').map(readLink),
    scope,
    resource,
  };
}

function hasTraceFlags(flags: number, { attributes }: Resource): boolean {
  return flags !== 0 && !SDKS_WITHOUT_TRACE_FLAGS.has(attributes['telemetry.sdk.language']);
}

function readEvent(value: unknown): SpanEvent {
  const event = readObject(value, 'an event');
  return {
    name: readText(event.name, "an event's name"),
    timeMs: readEpochMs(event.timeUnixNano, "an event's timeUnixNano"),
    attributes: readAttributes(event.attributes),
  };
}

/** Unlike a span, a link may have all-zero ids: it can be there for its attributes alone. */
function readLink(value: unknown): SpanLink {
  const link = readObject(value, 'a link');
  const idOrZeros = (id: unknown, bytes: number, field: string): string =>
    readOptionalId(id, bytes, field) ?? '00'.repeat(bytes);
  return {
    traceId: idOrZeros(link.traceId, TRACE_ID_BYTES, "a link's traceId"),
    spanId: idOrZeros(link.spanId, SPAN_ID_BYTES, "a link's spanId"),
    attributes: readAttributes(link.attributes),
  };
}
