const T0_MS = Date.UTC(2026, 0, 1);
const KINDS = { internal: 1, server: 2, client: 3, producer: 4, consumer: 5 };

export interface SpanPlan {
  id: number;
  parent?: number;
  trace?: number;
  service?: string;
  name?: string;
  kind?: keyof typeof KINDS;
  /** Milliseconds after a fixed moment. */
  at: [start: number, end: number];
  attributes?: Record<string, string | number>;
  exception?: string;
  link?: [trace: number, span: number];
}

export const spanId = (id: number) => id.toString(16).padStart(16, '0');
export const traceId = (id: number) => id.toString(16).padStart(32, '0');

const nanos = (ms: number) => String(BigInt(T0_MS) * 1_000_000n + BigInt(Math.round(ms * 1e6)));

const keyValues = (attributes: SpanPlan['attributes'] = {}) =>
  Object.entries(attributes).map(([key, value]) => ({
    key,
    value: typeof value === 'string' ? { stringValue: value } : { intValue: value },
  }));

const resourceOf = (service: string) => ({ attributes: keyValues({ 'service.name': service }) });

function spanOf({ id, parent, trace = 1, name = 'work', kind = 'internal', ...plan }: SpanPlan) {
  const { at, attributes, exception, link } = plan;
  const thrown = { 'exception.type': 'RangeError', 'exception.message': exception ?? '' };
  return {
    traceId: traceId(trace),
    spanId: spanId(id),
    parentSpanId: parent && spanId(parent),
    name,
    kind: KINDS[kind],
    startTimeUnixNano: nanos(at[0]),
    endTimeUnixNano: nanos(at[1]),
    attributes: keyValues(attributes),
    links: link && [{ traceId: traceId(link[0]), spanId: spanId(link[1]) }],
    ...(exception && {
      status: { code: 2, message: exception },
      events: [{ name: 'exception', timeUnixNano: nanos(at[1]), attributes: keyValues(thrown) }],
    }),
  };
}

/** One OTLP/JSON request. */
export function otlpTraces(plans: SpanPlan[]): string {
  const serviceOf = (plan: SpanPlan) => plan.service ?? 'shop';
  const resourceSpans = [...new Set(plans.map(serviceOf))].map((service) => ({
    resource: resourceOf(service),
    scopeSpans: [
      {
        scope: { name: 'app' },
        spans: plans.filter((plan) => serviceOf(plan) === service).map(spanOf),
      },
    ],
  }));
  return JSON.stringify({ resourceSpans });
}

/** A gauge with a series for each queue. */
export function otlpGauge(name: string, byQueue: Record<string, number>): string {
  const dataPoints = Object.entries(byQueue).map(([queue, asDouble]) => ({
    attributes: keyValues({ queue }),
    timeUnixNano: nanos(0),
    asDouble,
  }));
  const scopeMetrics = [{ scope: { name: 'app' }, metrics: [{ name, gauge: { dataPoints } }] }];
  return JSON.stringify({ resourceMetrics: [{ resource: resourceOf('shop'), scopeMetrics }] });
}

/** A request in a trace of its own, whose span has the trace's number. */
export function request(trace: number, route: string, at: SpanPlan['at']): SpanPlan {
  const attributes = {
    'http.request.method': 'GET',
    'http.route': route,
    'http.response.status_code': 200,
  };
  return { id: trace, trace, name: `GET ${route}`, kind: 'server', at, attributes };
}

export function query(table: string): Pick<SpanPlan, 'name' | 'kind' | 'attributes'> {
  const attributes = {
    'db.system.name': 'postgresql',
    'db.query.text': `SELECT * FROM ${table} WHERE id = 42`,
  };
  return { name: `query ${table}`, kind: 'client', attributes };
}

/** Trace 1: 100 ms, with a query at 10 to 30 and a call to another service at 50 to 90. */
export const checkout: SpanPlan[] = [
  request(1, '/checkout', [0, 100]),
  { id: 11, parent: 1, at: [10, 30], ...query('carts') },
  {
    id: 12,
    parent: 1,
    at: [50, 90],
    name: 'call stock',
    kind: 'client',
    attributes: { 'http.request.method': 'GET', 'url.full': 'http://stock/items?token=hunter2' },
  },
  { ...request(1, '/items', [55, 85]), id: 13, parent: 12, service: 'stock' },
  { id: 14, parent: 13, at: [60, 80], service: 'stock', ...query('items') },
];
