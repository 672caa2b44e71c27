import { isRecord } from '../support/objects';
import { parseJson, reveal } from './encoding';
import { CALLER_TYPES, IDENTIFIER, roundPriority, type TracePayload } from './tracestate';

/** The `newrelic` header, which agents used before W3C trace context. */
export interface NewRelicHeader {
  /** As the caller wrote it, which may be short or in capitals. */
  readonly traceId: string;
  readonly trustKey: string;
  readonly payload: TracePayload;
}

/** Why a header is not used, in the words of the agents' supportability metrics. */
export type Refusal = 'ParseException' | 'Ignored/MajorVersion' | 'Ignored/Null';

const TRACE_ID = /^(?!0+$)[\da-f]{1,32}$/i;
const MAX_PRIORITY = 999;

function identifierOf(value: unknown): string | undefined {
  const text = typeof value === 'number' ? String(value) : value;
  return typeof text === 'string' && IDENTIFIER.test(text) ? text : undefined;
}

const isWithin = (value: unknown, max: number): value is number =>
  typeof value === 'number' && value >= 0 && value <= max;

export function parseNewRelicHeader(header: string): NewRelicHeader | Refusal {
  if (header === '') return 'Ignored/Null';
  const json = parseJson(header.startsWith('{') ? header : reveal(header));
  const { v: version, d: data } = isRecord(json) ? json : {};
  if (!Array.isArray(version) || typeof version[0] !== 'number') return 'ParseException';
  if (version[0] > 0) return 'Ignored/MajorVersion';

  const { ty, ac, ap, id, tx, tr, pr, sa, ti, tk } = isRecord(data) ? data : {};
  const type = CALLER_TYPES.find((known) => known === ty);
  const [account, app, spanId, transactionId, traceId] = [ac, ap, id, tx, tr].map(identifierOf);
  const trustKey = identifierOf(tk ?? ac);
  if (!type || !account || !app || !trustKey || !(spanId ?? transactionId)) return 'ParseException';
  if (!traceId || !TRACE_ID.test(traceId) || !isWithin(ti, Number.MAX_SAFE_INTEGER))
    return 'ParseException';
  const sampled = typeof sa === 'boolean' ? sa : undefined;
  const priority = isWithin(pr, MAX_PRIORITY) ? roundPriority(pr) : undefined;
  const timestampMs = Math.floor(ti);
  return {
    traceId,
    trustKey,
    payload: { type, account, app, spanId, transactionId, sampled, priority, timestampMs },
  };
}

export function formatNewRelicHeader({ traceId, trustKey, payload }: NewRelicHeader): string {
  const d = {
    ty: payload.type,
    ac: payload.account,
    ap: payload.app,
    id: payload.spanId,
    tx: payload.transactionId,
    tr: traceId,
    pr: payload.priority,
    sa: payload.sampled,
    ti: payload.timestampMs,
    tk: trustKey === payload.account ? undefined : trustKey,
  };
  return Buffer.from(JSON.stringify({ v: [0, 1], d })).toString('base64');
}

export function w3cTraceId({ traceId }: NewRelicHeader): string {
  return traceId.toLowerCase().padStart(32, '0');
}

/** A W3C parent needs a span id. A caller with no spans has none, so another id stands in. */
export function w3cSpanId({ traceId, payload }: NewRelicHeader): string {
  const id = [payload.spanId, payload.transactionId, traceId]
    .map((candidate = '') => candidate.slice(-16))
    .find((candidate) => TRACE_ID.test(candidate));
  return (id ?? '1').toLowerCase().padStart(16, '0');
}
