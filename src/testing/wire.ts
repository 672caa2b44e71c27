export type Attributes = Record<string, unknown>;

/** An event of any type. A custom event has no agent attributes, so they are empty there. */
export interface ReportedEvent {
  readonly intrinsics: Attributes;
  readonly user: Attributes;
  readonly agent: Attributes;
}

/** For Apdex, the first three are the satisfied, tolerating and frustrated counts. */
export type MetricValues = [
  count: number,
  total: number,
  exclusive: number,
  min: number,
  max: number,
  sumOfSquares: number,
];

export interface ReportedMetric {
  readonly name: string;
  /** The transaction's name, for a scoped metric. */
  readonly scope: string | undefined;
  readonly count: number;
  /** In seconds, for a timing. */
  readonly total: number;
  readonly exclusive: number;
  readonly min: number;
  readonly max: number;
  /** All six numbers, as on the wire. */
  readonly values: MetricValues;
}

export interface ReportedErrorTrace {
  readonly timestampMs: number;
  readonly transactionName: string;
  readonly message: string;
  readonly errorClass: string;
  readonly stack: readonly string[];
  readonly intrinsics: Attributes;
  readonly user: Attributes;
  readonly agent: Attributes;
}

export interface ReportedSegment {
  readonly name: string;
  /** Both times count from the start of the trace. */
  readonly startMs: number;
  readonly endMs: number;
  readonly attributes: Attributes;
  readonly children: readonly ReportedSegment[];
}

export interface ReportedTrace extends ReportedEvent {
  readonly transactionName: string;
  readonly uri: string | null;
  readonly startMs: number;
  readonly durationMs: number;
  /** The segment named `ROOT`. Its child bears the transaction's name. */
  readonly root: ReportedSegment;
}

export interface ReportedSlowQuery {
  readonly transactionName: string;
  readonly uri: string;
  readonly id: number;
  readonly sql: string;
  readonly metricName: string;
  readonly count: number;
  readonly totalMs: number;
  readonly minMs: number;
  readonly maxMs: number;
  readonly parameters: Attributes;
}

interface WireAttributes {
  intrinsics?: Attributes;
  userAttributes?: Attributes;
  agentAttributes?: Attributes;
  stack_trace?: string[];
}
type WireEvent = [intrinsics: Attributes, user?: Attributes, agent?: Attributes];
type WireMetric = [key: { name: string; scope?: string }, values: MetricValues];
type WireError = [timeMs: number, name: string, message: string, type: string, WireAttributes];
type WireSegment = [startMs: number, endMs: number, name: string, Attributes, WireSegment[]];
type WireTraceDetails = [unknown, unknown, unknown, root: WireSegment, WireAttributes];
type WireTrace = [startMs: number, ms: number, name: string, uri: string | null, WireTraceDetails];
// prettier-ignore
type WireSlowQuery = [
  name: string, uri: string, id: number, sql: string, metricName: string,
  count: number, totalMs: number, minMs: number, maxMs: number, Attributes,
];
interface WireLogs {
  common?: { attributes?: Attributes };
  logs: Attributes[];
}

/** Whatever comes before it, the list of items is the last member of a body. */
export function itemsOf(body: unknown): unknown[] {
  const items: unknown = Array.isArray(body) ? body.at(-1) : undefined;
  return Array.isArray(items) ? items : [];
}

export function eventsOf(body: unknown): ReportedEvent[] {
  const events = itemsOf(body) as WireEvent[];
  return events.map(([intrinsics, user = {}, agent = {}]) => ({ intrinsics, user, agent }));
}

/** Each line, with the attributes that its batch has in common. */
export function logsOf(body: unknown): Attributes[] {
  return (body as WireLogs[]).flatMap(({ common, logs }) =>
    logs.map((line) => ({ ...common?.attributes, ...line })),
  );
}

function attributesOf(wire: WireAttributes): ReportedEvent {
  const { intrinsics = {}, userAttributes: user = {}, agentAttributes: agent = {} } = wire;
  return { intrinsics, user, agent };
}

export function errorTracesOf(body: unknown): ReportedErrorTrace[] {
  const errors = itemsOf(body) as WireError[];
  return errors.map(([timestampMs, transactionName, message, errorClass, details]) => ({
    timestampMs,
    transactionName,
    message,
    errorClass,
    stack: details.stack_trace ?? [],
    ...attributesOf(details),
  }));
}

function segmentOf([startMs, endMs, name, attributes, children]: WireSegment): ReportedSegment {
  return { name, startMs, endMs, attributes, children: children.map(segmentOf) };
}

export function tracesOf(body: unknown): ReportedTrace[] {
  const traces = itemsOf(body) as WireTrace[];
  return traces.map(([startMs, durationMs, transactionName, uri, [, , , root, attributes]]) => ({
    transactionName,
    uri,
    startMs,
    durationMs,
    root: segmentOf(root),
    ...attributesOf(attributes),
  }));
}

export function slowQueriesOf(body: unknown): ReportedSlowQuery[] {
  return (itemsOf(body) as WireSlowQuery[]).map((query) => {
    const [transactionName, uri, id, sql, metricName, count, totalMs, minMs, maxMs] = query;
    const times = { count, totalMs, minMs, maxMs };
    return { transactionName, uri, id, sql, metricName, ...times, parameters: query[9] };
  });
}

/** The timeslices of several `metric_data` bodies, merged by name and scope. */
export function metricsOf(bodies: readonly unknown[]): ReportedMetric[] {
  const merged = new Map<string, WireMetric>();
  for (const [key, values] of bodies.flatMap(itemsOf) as WireMetric[]) {
    const id = JSON.stringify([key.name, key.scope ?? '']);
    const earlier = merged.get(id)?.[1];
    merged.set(id, [key, earlier ? mergeValues(earlier, values) : values]);
  }
  return [...merged.values()].map(([{ name, scope }, values]) => {
    const [count, total, exclusive, min, max] = values;
    return {
      name,
      scope: scope === '' ? undefined : scope,
      count,
      total,
      exclusive,
      min,
      max,
      values,
    };
  });
}

function mergeValues(a: MetricValues, b: MetricValues): MetricValues {
  const [min, max] = [Math.min(a[3], b[3]), Math.max(a[4], b[4])];
  return [a[0] + b[0], a[1] + b[1], a[2] + b[2], min, max, a[5] + b[5]];
}
