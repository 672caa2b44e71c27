import {
  createTraceState,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  SpanKind,
  trace,
} from '@opentelemetry/api';
import {
  CompositePropagator,
  suppressTracing,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
} from '@opentelemetry/core';
import { AlwaysOnSampler, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import fc from 'fast-check';
import { validateHeaderValue } from 'node:http';
import { describe, expect, it } from 'vitest';
import { NewRelicPropagator, NewRelicSpanExporter } from '../../src';
import { hide, KEYS, PARENT_ID, startService, TRACE_ID, traceParent } from './tracing-harness';

const CALLER = `1@nr=0-0-33-44-${PARENT_ID}-e8b91a159289ff74-1-1.5-1518469636035`;
const MONITOR = hide([1, 100, 'resource', 'job', 'monitor']);
const INFO = hide({ version: 1, type: 'scheduled', initiator: 'cli', attributes: { runId: '7' } });

const olderHeader = (data = {}) => {
  const d = { ty: 'App', ac: '33', ap: '44', tk: '1', tx: 'e8b9', tr: 'ABC123', ti: 1, ...data };
  return Buffer.from(JSON.stringify({ v: [0, 1], d })).toString('base64');
};

const composite = (...propagators) => new CompositePropagator({ propagators });

describe.each([
  ['alone', () => new NewRelicPropagator()],
  ['before W3C', () => composite(new NewRelicPropagator(), new W3CTraceContextPropagator())],
  [
    'after W3C',
    () =>
      composite(
        new W3CTraceContextPropagator(),
        new W3CBaggagePropagator(),
        new NewRelicPropagator(),
      ),
  ],
])('the propagator %s', (_place, create) => {
  it('replaces the caller’s member with ours, first, and keeps other vendors', async () => {
    const { serve, finish } = await startService({ propagator: create() });
    const inbound = { traceparent: traceParent(), tracestate: `a=1,${CALLER},b=2` };
    const sent = serve(inbound, ({ call }) => call());

    const collector = await finish();
    const [{ intrinsics }] = collector.transactions();
    const client = collector.spans().find((span) => span.intrinsics['span.kind'] === 'client');
    const clientId = client.intrinsics.guid;
    expect(sent.traceparent).toBe(`00-${TRACE_ID}-${clientId}-01`);
    expect(sent.tracestate).toMatch(
      new RegExp(`^1@nr=0-0-100-200-${clientId}-${intrinsics.guid}-1-1.5-\\d{13},a=1,b=2$`),
    );
    expect(intrinsics).toMatchObject({
      priority: 1.5,
      'parent.app': '44',
      parentSpanId: PARENT_ID,
    });
  });

  it('reports the true caller when the root span itself injects, and leaves its state alone', async () => {
    const { serve, finish, propagator } = await startService({ propagator: create() });
    const root = serve({ traceparent: traceParent(), tracestate: CALLER }, ({ span, context }) => {
      propagator.inject(context, {}, defaultTextMapSetter);
      propagator.inject(context, {}, defaultTextMapSetter);
      return span;
    });

    expect((await finish()).transactions()[0].intrinsics['parent.app']).toBe('44');
    expect(root.spanContext().traceState.serialize()).toBe(CALLER);
  });

  it('joins the trace of a newrelic header, under the caller’s spelling of its id', async () => {
    const { serve, finish } = await startService({ propagator: create() });
    const sent = serve({ newrelic: olderHeader() }, ({ call }) => call());

    expect(sent.traceparent).toContain(`-${'0'.repeat(26)}abc123-`);
    const [{ intrinsics }] = (await finish()).transactions();
    expect(intrinsics).toMatchObject({ traceId: 'ABC123', parentId: 'e8b9', 'parent.app': '44' });
    expect(intrinsics).not.toHaveProperty('parentSpanId');
  });
});

describe('NewRelicPropagator', () => {
  it('sends the priority and decision that it reports, sampled or not', async () => {
    const { serve, finish } = await startService();
    const sent = Array.from({ length: 30 }, () => serve({}, ({ call }) => call()).tracestate);

    const reported = (await finish())
      .transactions()
      .map(({ intrinsics: { guid, sampled, priority } }) =>
        [guid, Number(sampled), priority].join(),
      );
    expect(sent.map((state) => state.split('-').slice(5, 8).join()).sort()).toEqual(
      reported.sort(),
    );
    expect(sent.filter((state) => state.split('-')[6] === '1')).toHaveLength(10);
  });

  it('sends the newrelic header only on request', async () => {
    const asked = new NewRelicPropagator({ distributedTracing: { excludeNewrelicHeader: false } });
    const { serve } = await startService();
    serve({}, ({ call, context, span }) => {
      expect(Object.keys(call())).toEqual(['traceparent', 'tracestate']);
      const sent: Record<string, string> = {};
      asked.inject(context, sent, defaultTextMapSetter);
      const { traceId, spanId } = span.spanContext();
      expect(JSON.parse(atob(sent.newrelic))).toMatchObject({
        v: [0, 1],
        d: { ty: 'App', ac: '100', ap: '200', tk: '1', tr: traceId, tx: spanId, sa: true },
      });
      expect(asked.fields()).toEqual(['traceparent', 'tracestate', 'newrelic']);
    });
  });

  it('judges callers and monitors that come before the connect reply by that reply', async () => {
    const { serve, finish } = await startService({ connected: false, reply: KEYS });
    serve({ traceparent: traceParent(), tracestate: CALLER, 'x-newrelic-synthetics': MONITOR });
    serve({ newrelic: olderHeader({ ap: '55' }) });
    serve({ newrelic: olderHeader({ ap: '66', tk: '9' }) });

    const collector = await finish();
    const seen = collector
      .transactions()
      .map(({ intrinsics }) => `${intrinsics['parent.app']} ${intrinsics['nr.syntheticsJobId']}`);
    expect(seen.sort()).toEqual(['44 job', '55 undefined', 'undefined undefined']);
    const refused = 'Supportability/DistributedTrace/AcceptPayload/Ignored/UntrustedAccount';
    expect(collector.metric(refused).count).toBe(1);
  });

  it('reports a monitor and passes both its headers on', async () => {
    const { serve, finish } = await startService({ reply: KEYS });
    const inbound = { 'x-newrelic-synthetics': MONITOR, 'x-newrelic-synthetics-info': INFO };

    expect(serve(inbound, ({ call }) => call())).toMatchObject(inbound);
    expect((await finish()).transactions()[0].intrinsics).toMatchObject({
      'nr.syntheticsMonitorId': 'monitor',
      'nr.syntheticsType': 'scheduled',
      'nr.syntheticsInitiator': 'cli',
      'nr.syntheticsRunId': '7',
    });
  });

  it('does not give a request’s headers to a job that it starts', async () => {
    const { serve, finish, tracer } = await startService({ reply: KEYS });
    serve({ 'x-newrelic-synthetics': MONITOR }, ({ context }) =>
      tracer.startSpan('job', { root: true }, context).end(),
    );

    const events = (await finish()).transactions().map(({ intrinsics }) => intrinsics);
    expect(events).toHaveLength(2);
    expect(events.filter((event) => event['nr.syntheticsJobId'])).toMatchObject([
      { name: expect.stringMatching(/^WebTransaction/) },
    ]);
  });

  it.each(['x-request-start', 'x-queue-start'])('takes queue time from %s', async (name) => {
    const { serve, finish } = await startService();
    const startTime = Date.now();
    serve({ [name]: `t=${startTime - 250}` }, undefined, { startTime });

    expect((await finish()).metric('WebFrontend/QueueTime').total).toBeCloseTo(0.25, 3);
  });

  it('serves the exporter too, with captured headers for Synthetics and no transaction id', async () => {
    const { serve, finish } = await startService({
      reply: KEYS,
      sampler: new AlwaysOnSampler(),
      processors: (options) => [new BatchSpanProcessor(new NewRelicSpanExporter(options))],
    });
    const sent = serve(
      { traceparent: traceParent(), tracestate: CALLER, 'x-newrelic-synthetics': MONITOR },
      ({ call }) => call(),
      {
        kind: SpanKind.SERVER,
        attributes: { 'http.request.header.x-newrelic-synthetics': [MONITOR] },
      },
    );

    expect(sent.tracestate).toMatch(/^1@nr=0-0-100-200-\w{16}--1-1.5-\d+$/);
    expect(sent['x-newrelic-synthetics']).toBe(MONITOR);
    const [{ intrinsics, user }] = (await finish()).transactions();
    expect(intrinsics).toMatchObject({ priority: 1.5, 'nr.syntheticsJobId': 'job' });
    expect(user).toEqual({});
  });

  it('makes room for its member in a full trace state', async () => {
    const { serve } = await startService();
    const tracestate = Array.from({ length: 32 }, (_, n) => `v${n}=${'x'.repeat(11)}`).join();
    const sent = serve({ traceparent: traceParent(), tracestate }, ({ call }) => call());

    expect(sent.tracestate).toMatch(/^1@nr=[^,]+,v0=x+,v1=/);
    expect(sent.tracestate.length).toBeLessThanOrEqual(512);
  });

  it('is plain W3C when the bridge is off, and silent under suppressed tracing', () => {
    const span = { traceId: TRACE_ID, spanId: PARENT_ID, traceFlags: 1 };
    const context = trace.setSpanContext(ROOT_CONTEXT, {
      ...span,
      traceState: createTraceState('a=1'),
    });
    const [sent, suppressed] = [{}, {}];
    new NewRelicPropagator().inject(context, sent, defaultTextMapSetter);
    new NewRelicPropagator().inject(suppressTracing(context), suppressed, defaultTextMapSetter);

    expect(sent).toEqual({ traceparent: traceParent(), tracestate: 'a=1' });
    expect(suppressed).toEqual({});
  });

  it('sends only valid headers, whatever came in', async () => {
    const { serve, warnings } = await startService({
      reply: KEYS,
      options: {
        crossApplicationTracer: { enabled: true },
        distributedTracing: { excludeNewrelicHeader: false },
      },
    });
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\r\nx: y', '\n', 'é€'));
    const spoilt = (good: string) =>
      fc.oneof(
        fc.constant(good),
        text.map((tail) => good + tail),
        fc.anything(),
      );
    const headers = fc.record(
      {
        traceparent: spoilt(traceParent()),
        tracestate: spoilt(`${CALLER},a=1`),
        newrelic: fc.oneof(
          spoilt(olderHeader()),
          text.map((tr) => olderHeader({ tr, id: tr })),
        ),
        'x-newrelic-synthetics': spoilt(MONITOR),
        'x-newrelic-synthetics-info': spoilt(INFO),
        'x-newrelic-id': spoilt(hide('100#7')),
        'x-newrelic-transaction': text.map((id) => hide([id, false, id, id])),
        'x-request-start': spoilt('t=1'),
      },
      { requiredKeys: [] },
    );
    fc.assert(
      fc.property(headers, (inbound) => {
        const sent = serve(inbound, ({ call }) => call());
        expect(sent.tracestate).toMatch(/^1@nr=0-0-100-200-/);
        for (const [name, value] of Object.entries(sent)) validateHeaderValue(name, value);
      }),
      { numRuns: 500 },
    );
    expect(warnings).toEqual([]);
  });
});
