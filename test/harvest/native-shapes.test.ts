import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { NewRelicSpanProcessor } from '../../src';
import { startCollector } from '../../src/testing';
import { Report } from '../../src/testing/report';
import { exception, httpCall, play, providerWith, query, request, T0 } from '../support/spans';

const METHODS = [
  'metric_data',
  'analytic_event_data',
  'span_event_data',
  'error_event_data',
  'error_data',
  'transaction_sample_data',
  'sql_trace_data',
];
const capture = (method: string) =>
  JSON.parse(readFileSync(`test/fixtures/captures/node-agent/${method}.json`, 'utf8'));
const native = new Report(() =>
  METHODS.map((method) => ({ app: 'capture-app', method, body: capture(method) })),
);

/** The requests of the Node agent's capture, with its times rounded to milliseconds. */
async function replayWorkload() {
  const collector = await startCollector({ reply: { apdex_t: 0.1 } });
  const provider = providerWith(new NewRelicSpanProcessor(collector.options));
  const express = { scope: '@opentelemetry/instrumentation-router' };
  const layer = (name: string, route: string) => ({
    'router.type': 'request_handler',
    'router.name': name,
    'http.route': route,
  });
  const postgres = {
    'server.address': '127.0.0.1',
    'server.port': 15432,
    'db.namespace': 'postgres',
  };
  const link = {
    context: { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 },
    attributes: { why: 'retry' },
  };
  play(
    provider,
    request(
      {
        'url.path': '/users/42',
        plan: 'gold',
        'http.request.header.x-request-start': [`t=${T0 - 22}`],
      },
      {
        at: [0, 661],
        remoteParent: {
          traceState: `1@nr=0-0-100-300-b7ad6b7169203331-e8b91a159289ff74-1-1.5-${T0 - 18},other=1`,
        },
        children: [
          {
            ...express,
            at: [7, 660],
            attributes: layer('getUser', '/users/:id'),
            links: [link],
            children: [
              query('SELECT name, pg_sleep(0.6) FROM users WHERE id = 42', {
                at: [10, 616],
                attributes: postgres,
              }),
              httpCall('http://127.0.0.1:18081/stock?sku=1', {
                at: [618, 650],
                attributes: { 'http.response.status_code': 200 },
              }),
            ],
          },
        ],
      },
    ),
    request(
      {
        'http.route': '/fail',
        'url.path': '/fail',
        'http.response.status_code': 500,
        'server.port': 18080,
      },
      {
        at: [700, 703],
        children: [
          {
            ...express,
            attributes: layer('fail', '/fail'),
            failed: true,
            exceptions: [exception('TypeError', 'boom')],
          },
        ],
      },
    ),
  );
  await provider.shutdown();
  await collector.close();
  return collector;
}

const typeOf = (value: unknown) =>
  value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
const types = (object: object) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, typeOf(value)]));
const named = (events: ReturnType<Report['spans']>, name: string) =>
  events.find((event) => event.intrinsics.name === name)!;
const USERS = 'WebTransaction/Expressjs/GET//users/:id';

describe("payloads beside the Node agent's captures", async () => {
  const ours = await replayWorkload();

  it.each(METHODS)('%s has the same slots', (method) => {
    const [mine, theirs] = [ours.bodies(method)[0] as any[], capture(method)];
    expect(mine.map(typeOf)).toEqual(theirs.map(typeOf));
    expect(mine.at(-1)[0].map(typeOf)).toEqual(theirs.at(-1)[0].map(typeOf));
  });

  it('has every metric of those requests, with the same count and seconds', () => {
    // Left out: the job, the agent's API calls, an error handler with no span, and the caller
    // metrics whose values follow the Go agent.
    const notReplayed =
      /^(Supportability|Logging|Custom|Memory|OtherTransaction|ErrorsByCaller|TransportDuration|DurationByCaller\/Unknown)|<anonymous>/;
    const expected = native.metrics().filter(({ name }) => !notReplayed.test(name));
    expect(expected.length).toBeGreaterThan(30);
    for (const { name, scope, count, total } of expected) {
      expect(ours.metric(name, scope), name).toMatchObject({
        count,
        total: expect.closeTo(total, 2),
      });
    }
    expect(ours.metric('TransportDuration/App/100/300/HTTP/allWeb')?.total).toBe(0.018);
    expect((ours.bodies('metric_data')[0] as number[])[2]).toBeCloseTo(Date.now() / 1000, -3);
  });

  it('has the same Transaction event', () => {
    const { guid, timestamp, ...theirs } = named(native.transactions(), USERS).intrinsics;
    const near = Object.entries(theirs).map(([key, value]) => [
      key,
      typeof value === 'number' ? expect.closeTo(value, 1.9) : value,
    ]);
    expect(named(ours.transactions(), USERS).intrinsics).toEqual({
      ...Object.fromEntries(near),
      guid: expect.stringMatching(`^[0-9a-f]{${(guid as string).length}}$`),
      timestamp: T0,
      'nr.apdexPerfZone': 'F',
    });
    expect(String(timestamp)).toHaveLength(String(T0).length);
  });

  it.each([USERS, 'Datastore/statement/Postgres/users/select', 'External/127.0.0.1:18081/stock'])(
    'has the same Span event for %s',
    (name) => {
      const [mine, theirs] = [named(ours.spans(), name), named(native.spans(), name)];
      const { tracingVendors, ...intrinsics } = theirs.intrinsics;
      expect(types(mine.intrinsics)).toEqual({
        ...types(intrinsics),
        ...(tracingVendors ? { tracingVendors: 'string' } : {}),
      });
      expect(mine.intrinsics).toMatchObject({
        category: intrinsics.category,
        'span.kind': intrinsics['span.kind'],
        duration: expect.closeTo(intrinsics.duration as number, 2),
      });
      const shared = Object.entries(theirs.agent).filter(([key]) =>
        /^(db|peer|server|parent)\.|^http\.(url|method|request)|^request\.(method|uri)/.test(key),
      );
      expect(mine.agent).toMatchObject(Object.fromEntries(shared));
    },
  );

  it('has the same error, with its time in milliseconds', () => {
    expect(types(ours.errors()[0].intrinsics)).toEqual(types(native.errors()[0].intrinsics));
    expect(ours.errors()[0].intrinsics).toMatchObject({
      timestamp: T0 + 703,
      port: 18080,
      transactionName: native.errors()[0].intrinsics.transactionName,
    });
    expect(types(ours.errorTraces()[0].intrinsics)).toEqual(
      types(native.errorTraces()[0].intrinsics),
    );
    expect(ours.errorTraces()[0].stack[0]).toBe(native.errorTraces()[0].stack[0]);
  });

  it('has the same trace and slow query, in milliseconds', () => {
    const [trace] = ours.traces();
    expect(trace).toMatchObject({
      transactionName: USERS,
      uri: '/users/42',
      startMs: T0,
      durationMs: 661,
      user: { plan: 'gold' },
    });
    expect(types(trace.intrinsics)).toEqual(types(native.traces()[0].intrinsics));
    const { backtrace, ...attributes } =
      native.traces()[0].root.children[0].children[0].children[0].children[0].attributes;
    expect(trace.root.children[0].children[0].children[0]).toMatchObject({
      startMs: 10,
      endMs: 616,
      attributes: { ...attributes, nr_exclusive_duration_millis: 606 },
    });

    const { transactionName, uri, sql, metricName, parameters } = native.slowQueries()[0];
    expect(ours.slowQueries()).toMatchObject([
      { transactionName, uri, sql, metricName, count: 1, totalMs: 606 },
    ]);
    expect({ ...ours.slowQueries()[0].parameters, backtrace }).toEqual({
      ...parameters,
      guid: trace.intrinsics.guid,
    });
  });

  it('puts links and events after their span, and leaves them out of the count', () => {
    const [, meta, events] = ours.bodies('span_event_data')[0] as any[];
    const at = events.findIndex(([intrinsics]) => intrinsics.type === 'SpanLink');
    const [{ guid, traceId }] = events[at - 1];
    expect(events[at]).toEqual([
      {
        type: 'SpanLink',
        id: guid,
        'trace.id': traceId,
        timestamp: T0 + 7,
        linkedSpanId: 'b'.repeat(16),
        linkedTraceId: 'a'.repeat(32),
      },
      { why: 'retry' },
      {},
    ]);
    expect(
      ours.spanDetails().find(({ intrinsics }) => intrinsics.type === 'SpanEvent'),
    ).toMatchObject({
      intrinsics: { name: 'exception', timestamp: T0 + 703 },
      agent: { 'exception.type': 'TypeError' },
    });
    expect(meta.events_seen).toBe(6);
  });
});
