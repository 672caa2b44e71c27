import { COST } from '../../support/heap-costs';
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
import type { Allowance } from '../allowance';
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

export const SAMPLED = 0x1;
export const HAS_IS_REMOTE = 0x100;
export const IS_REMOTE = 0x200;

/** Their exporters may write the two remote bits alone, for spans that were sampled. */
const SDKS_WITHOUT_TRACE_FLAGS = new Set<unknown>(['python', 'go']);

export function convertSpans(resourceSpans: unknown, conversion: Conversion): void {
  conversion.each(resourceSpans, 'resource', (resourceGroup) => {
    const resource = conversion.readResource(resourceGroup.resource);
    conversion.eachScope(resourceGroup, 'Spans', (group, scope) => {
      conversion.each(group.spans, 'span', (span) => {
        conversion.telemetry.spans.push(readSpan(span, scope, resource, conversion.allowance));
      });
    });
  });
}

export function readSpan(
  span: Fields,
  scope: Scope,
  resource: Resource,
  allowance: Allowance,
): SpanData {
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
    parentIsRemote: isParentRemote(flags),
    kind: kindOf(readKind(span.kind, 'kind')),
    startMs: epochMs(start),
    name: readText(span.name, 'name'),
    durationMs: elapsedMs(start, readTimestamp(span.endTimeUnixNano, 'endTimeUnixNano')),
    sampled: isSampled(flags, resource),
    flags,
    traceState: readOptionalText(span.traceState, 'traceState'),
    attributes: readAttributes(span.attributes, allowance),
    status: statusOf(readStatusCode(status.code, 'status.code')),
    statusMessage: readOptionalText(status.message, 'status.message'),
    events: readList(span.events, 'events').map((event) => readEvent(event, allowance)),
    links: readList(span.links, 'links').map((link) => readLink(link, allowance)),
    scope,
    resource,
  };
}

export const kindOf = (number: number): SpanKind => KINDS[number] ?? 'internal';

export const statusOf = (code: number): SpanStatus => STATUSES[code] ?? 'unset';

export function isParentRemote(flags: number): boolean | undefined {
  return flags & HAS_IS_REMOTE ? (flags & IS_REMOTE) !== 0 : undefined;
}

export function isSampled(flags: number, { attributes }: Resource): boolean {
  if (flags === 0 || flags & SAMPLED) return true;
  return SDKS_WITHOUT_TRACE_FLAGS.has(attributes['telemetry.sdk.language']);
}

function readEvent(value: unknown, allowance: Allowance): SpanEvent {
  allowance.spend(COST.record);
  const event = readObject(value, 'an event');
  return {
    name: readText(event.name, "an event's name"),
    timeMs: readEpochMs(event.timeUnixNano, "an event's timeUnixNano"),
    attributes: readAttributes(event.attributes, allowance),
  };
}

/** Unlike a span, a link may have all-zero ids: it can be there for its attributes alone. */
function readLink(value: unknown, allowance: Allowance): SpanLink {
  allowance.spend(COST.record);
  const link = readObject(value, 'a link');
  const idOrZeros = (id: unknown, bytes: number, field: string): string =>
    readOptionalId(id, bytes, field) ?? '00'.repeat(bytes);
  return {
    traceId: idOrZeros(link.traceId, TRACE_ID_BYTES, "a link's traceId"),
    spanId: idOrZeros(link.spanId, SPAN_ID_BYTES, "a link's spanId"),
    attributes: readAttributes(link.attributes, allowance),
  };
}
