import { context, metrics, propagation, ROOT_CONTEXT, SpanKind, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { W3CBaggagePropagator } from '@opentelemetry/core';
import { NodeSDK } from '@opentelemetry/sdk-node';
import {
  AlwaysOffSampler,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { createBridge, forceFlush, stats } from '../../src';
import { startCollector } from '../../src/testing';

let collector;
let sdk;
let warnings;
let options;

beforeEach(async () => {
  collector = await startCollector();
  warnings = [];
  const record = (message) => warnings.push(message);
  options = { ...collector.options, appName: 'shop', logger: { warn: record, error: record } };
  for (const signal of ['METRICS', 'LOGS']) vi.stubEnv(`OTEL_${signal}_EXPORTER`, 'none');
});

afterEach(async () => {
  await sdk?.shutdown();
  sdk = undefined;
  for (const api of [trace, metrics, logs, context, propagation]) api.disable();
  vi.unstubAllEnvs();
  await collector.close();
});

function start(configuration) {
  sdk = new NodeSDK(configuration);
  sdk.start();
}

function request(body = () => undefined) {
  const attributes = { 'http.request.method': 'GET', 'http.route': '/users/:id' };
  trace.getTracer('test').startActiveSpan('GET', { kind: SpanKind.SERVER, attributes }, (span) => {
    body();
    span.end();
  });
}

function outboundHeaders() {
  const headers = {};
  const baggage = propagation.createBaggage({ tenant: { value: 'a' } });
  context.with(propagation.setBaggage(ROOT_CONTEXT, baggage), () =>
    request(() => propagation.inject(context.active(), headers)),
  );
  return headers;
}

describe('createBridge', () => {
  it('reports spans, logs, metrics and helper calls over one connection', async () => {
    const bridge = createBridge(options);
    start({ ...bridge });
    request(() => {
      bridge.setTransactionName('checkout');
      logs.getLogger('test').emit({ body: 'paid' });
      metrics.getMeter('test').createCounter('orders').add(3);
    });
    await bridge.forceFlush();

    expect(collector.metric('WebTransaction/Custom/checkout').count).toBe(1);
    expect(collector.logs()).toMatchObject([{ message: 'paid' }]);
    expect(collector.customEvents()).toMatchObject([{ user: { orders: 3 } }]);
    expect(collector.bodies('connect')).toHaveLength(1);
    expect(bridge.stats().delivered).toMatchObject({ analytic_event_data: 1, log_event_data: 1 });
    expect(warnings).toEqual([]);
  });

  it('counts the logs of an app that has made no span', async () => {
    const bridge = createBridge({ ...options, appName: undefined });
    start({ ...bridge });
    logs.getLogger('test').emit({ body: 'started' });
    await bridge.forceFlush();
    expect(bridge.stats().delivered.log_event_data).toBe(1);
  });

  it('counts the metrics of an app that has made no span or log', async () => {
    const bridge = createBridge({ ...options, appName: undefined });
    start({ ...bridge });
    metrics.getMeter('test').createCounter('orders').add(3);
    await bridge.forceFlush();
    expect(bridge.stats().delivered.custom_event_data).toBe(1);
  });

  it('is covered by the top-level forceFlush and stats', async () => {
    start({ ...createBridge(options) });
    const before = stats().delivered.analytic_event_data ?? 0;
    request(() => metrics.getMeter('test').createCounter('orders').add(2));
    await forceFlush();
    expect(collector.customEvents()).toMatchObject([{ user: { orders: 2 } }]);
    expect(stats().delivered.analytic_event_data).toBe(before + 1);
  });

  it.each([undefined, false as const])(
    'has said what was lost when its shutdown returns (metrics: %s)',
    async (metrics) => {
      collector.setFaults(() => 'hang');
      const bridge = createBridge({ ...options, metrics, flushTimeoutMs: 100 });
      start(bridge);
      request();
      await bridge.shutdown();
      expect(bridge.stats().dropped.shutdown).toMatchObject({ analytic_event_data: 1 });
      expect(warnings).toContainEqual(expect.stringContaining('lost unsent data'));
    },
  );

  it('can be shut down beside the SDK, or without ever reaching one', async () => {
    await createBridge(options).shutdown();
    const bridge = createBridge(options);
    start({ ...bridge });
    request(() => metrics.getMeter('test').createCounter('orders').add(1));
    await Promise.all([bridge.shutdown(), sdk.shutdown()]);
    expect(collector.metric('WebTransaction').count).toBe(1);
    expect(collector.customEvents()).toHaveLength(1);
    expect(bridge.stats().dropped).toEqual({});
  });

  it.each([
    [{}, undefined, 200],
    [{ OTEL_TRACES_SAMPLER: 'parentbased_always_off' }, undefined, 0],
    [{ OTEL_TRACES_SAMPLER: 'traceidratio', OTEL_TRACES_SAMPLER_ARG: '0.25' }, undefined, 50],
    [{ OTEL_TRACES_SAMPLER: 'always_on' }, new AlwaysOffSampler(), 0],
    [{}, 'adaptive', 10],
  ])('counts every request with %j and sampler %s', async (variables, sampler, exported) => {
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
    // A ratio sampler reads these ids as 200 evenly spaced numbers.
    let count = 0;
    const nextPosition = () => Math.floor(((count++ + 0.5) / 200) * 2 ** 32);
    const idGenerator = {
      generateTraceId: () => nextPosition().toString(16).padStart(32, '0'),
      generateSpanId: () => (count + 1).toString(16).padStart(16, '0'),
    };
    const exporter = new InMemorySpanExporter();
    const other = new SimpleSpanProcessor(exporter);
    const bridge = createBridge({ ...options, sampler });
    start({ ...bridge, idGenerator, spanProcessors: [...bridge.spanProcessors, other] });
    for (let index = 0; index < 200; index++) request();
    await Promise.all([bridge.forceFlush(), other.forceFlush()]);

    expect(collector.metric('WebTransaction').count).toBe(200);
    expect(exporter.getFinishedSpans()).toHaveLength(exported);
  });

  it("adds New Relic's trace state once it is connected", async () => {
    const bridge = createBridge(options);
    start({ ...bridge });
    await bridge.forceFlush();
    expect(outboundHeaders().tracestate).toMatch(/^1@nr=0-0-100-200-/);
  });

  it('goes on propagating W3C trace context and baggage', () => {
    start({ ...createBridge(options) });
    expect(outboundHeaders()).toMatchObject({
      traceparent: expect.stringMatching(/^00-[\da-f]{32}-[\da-f]{16}-01$/),
      baggage: 'tenant=a',
    });
  });

  it.each([
    ['b3', 'b3'],
    [' B3Multi ', 'x-b3-traceid'],
    ['jaeger', 'uber-trace-id'],
  ])('honours OTEL_PROPAGATORS=%s', (variable, header) => {
    vi.stubEnv('OTEL_PROPAGATORS', variable);
    start({ ...createBridge(options) });
    const headers = outboundHeaders();
    expect(headers).toHaveProperty(header);
    expect(headers).not.toHaveProperty('baggage');
  });

  it('sends no headers under OTEL_PROPAGATORS=none', () => {
    vi.stubEnv('OTEL_PROPAGATORS', 'none');
    start({ ...createBridge(options) });
    expect(outboundHeaders()).toEqual({});
  });

  it('still sends trace context when it has to ignore all of OTEL_PROPAGATORS', () => {
    vi.stubEnv('OTEL_PROPAGATORS', 'xray');
    start({ ...createBridge(options) });
    expect(outboundHeaders()).toHaveProperty('traceparent');
  });

  it("uses the app's own propagator", () => {
    vi.stubEnv('OTEL_PROPAGATORS', 'b3');
    start({ ...createBridge({ ...options, textMapPropagator: new W3CBaggagePropagator() }) });
    const headers = outboundHeaders();
    expect(headers).toHaveProperty('baggage');
    expect(headers).not.toHaveProperty('b3');
  });

  it.each([
    ['OTEL_PROPAGATORS', 'xray', /"xray" in OTEL_PROPAGATORS is ignored/],
    ['OTEL_TRACES_SAMPLER', 'xray', /OTEL_TRACES_SAMPLER is ignored/],
    ['OTEL_TRACES_EXPORTER', 'otlp', /ignores OTEL_TRACES_EXPORTER/],
    ['OTEL_METRIC_EXPORT_INTERVAL', 'soon', /OTEL_METRIC_EXPORT_INTERVAL is ignored/],
  ])('warns that it cannot honour %s=%s', (variable, value, warning) => {
    vi.stubEnv(variable, value);
    start({ ...createBridge(options) });
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  it.each([
    [{ sampler: 0.1 }, /option sampler must be/],
    [{ textMapPropagator: {} }, /option textMapPropagator must be/],
    [{ metrics: { protocol: 9 } }, /option metrics.protocol must be/],
    [{ app_name: 'x' }, /Did you mean appName/],
  ])('refuses %j', (wrong, message) => {
    expect(() => createBridge({ ...options, ...wrong })).toThrow(message);
  });

  it('leaves metrics to the app with metrics: false', async () => {
    const bridge = createBridge({ ...options, metrics: false });
    expect(Object.keys(bridge).filter((key) => key.startsWith('metricReader'))).toEqual([]);
    await bridge.shutdown();
  });

  it("starts nothing and keeps the app's set-up when it is not enabled", async () => {
    const exporter = new InMemorySpanExporter();
    const bridge = createBridge({ enabled: false, logger: options.logger });
    start({ spanProcessors: [new SimpleSpanProcessor(exporter)], ...bridge });
    request(() => bridge.setTransactionName('ignored'));
    await bridge.forceFlush();

    await vi.waitFor(() => expect(exporter.getFinishedSpans()).toHaveLength(1));
    expect(Object.values({ ...bridge }).filter((value) => typeof value !== 'function')).toEqual([]);
    expect([...bridge.spanProcessors, ...bridge.metricReaders]).toEqual([]);
    expect(warnings).toEqual([]);
  });

  it("hands the app's sampler back untouched when it is not enabled", () => {
    const sampler = new AlwaysOffSampler();
    expect(createBridge({ enabled: false, sampler }).sampler).toBe(sampler);
  });
});
