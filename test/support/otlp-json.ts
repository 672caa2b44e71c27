import { T0 } from './spans';

export interface JsonSpan {
  id: number;
  parent?: number;
  trace?: number;
  name?: string;
  kind?: keyof typeof KINDS;
  /** Milliseconds after T0. */
  at?: [start: number, end: number];
  attributes?: Record<string, string | number>;
  service?: string;
  failed?: string;
}

const KINDS = { internal: 1, server: 2, client: 3, producer: 4, consumer: 5 };

export const spanId = (id: number) => id.toString(16).padStart(16, '0');
export const traceId = (id: number) => id.toString(16).padStart(32, '0');

const nanos = (ms: number) => String(BigInt(T0 + ms) * 1_000_000n);

const keyValues = (attributes: object) =>
  Object.entries(attributes).map(([key, value]) => ({
    key,
    value: typeof value === 'string' ? { stringValue: value } : { intValue: value },
  }));

/** OTLP/JSON Lines with a request for each span. */
export function otlpJson(spans: JsonSpan[]): string {
  const line = (plan: JsonSpan) => {
    const [start, end] = plan.at ?? [0, 100];
    const span = {
      traceId: traceId(plan.trace ?? 1),
      spanId: spanId(plan.id),
      parentSpanId: plan.parent && spanId(plan.parent),
      name: plan.name ?? 'work',
      kind: KINDS[plan.kind ?? 'internal'],
      startTimeUnixNano: nanos(start),
      endTimeUnixNano: nanos(end),
      attributes: keyValues(plan.attributes ?? {}),
      status: plan.failed === undefined ? {} : { code: 2, message: plan.failed },
    };
    const resource = { attributes: keyValues({ 'service.name': plan.service ?? 'shop' }) };
    const scopeSpans = [{ scope: { name: 'app' }, spans: [span] }];
    return `${JSON.stringify({ resourceSpans: [{ resource, scopeSpans }] })}\n`;
  };
  return spans.map(line).join('');
}

/** A request in a trace of its own. */
export function served(id: number, attributes: JsonSpan['attributes'] = {}): JsonSpan {
  const base = { 'http.request.method': 'GET', 'http.response.status_code': 200 };
  return { id, trace: id, name: 'GET', kind: 'server', attributes: { ...base, ...attributes } };
}

export const times = <Item>(count: number, make: (n: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index + 1));
