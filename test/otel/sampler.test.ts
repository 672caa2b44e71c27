import { createTraceState, defaultTextMapGetter, ROOT_CONTEXT, SpanKind } from '@opentelemetry/api';
import {
  AlwaysOffSampler,
  AlwaysOnSampler,
  BasicTracerProvider,
  BatchSpanProcessor,
  InMemorySpanExporter,
  ParentBasedSampler,
  SamplingDecision,
  SimpleSpanProcessor,
  TraceIdRatioBasedSampler,
} from '@opentelemetry/sdk-trace-base';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { NewRelicSampler, NewRelicSpanExporter, NewRelicSpanProcessor } from '../../src';
import { ManualClock } from '../support/manual-clock';
import { seededIds } from '../tracing/seeded-ids';
import { startService, TRACE_ID, traceParent, type ServiceOptions } from './tracing-harness';

const tenPercent = () => new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(0.1) });
const times = <Item>(count: number, make: () => Item) => Array.from({ length: count }, make);
const isSampled = ({ span }) => span.spanContext().traceFlags === 1;
const ask = (sampler) => sampler.shouldSample(ROOT_CONTEXT, TRACE_ID, 'x', SpanKind.SERVER, {}, []);

afterEach(() => vi.unstubAllEnvs());

describe('NewRelicSampler with a delegate', () => {
  it.each([BatchSpanProcessor, SimpleSpanProcessor])(
    'counts all 1,000 requests while an exporter under $name gets a tenth',
    async (Processor) => {
      const exporter = new InMemorySpanExporter();
      const other = new Processor(exporter);
      const { serve, finish, warnings } = await startService({
        sampler: new NewRelicSampler(tenPercent()),
        idGenerator: seededIds(),
        processors: (options) => [new NewRelicSpanProcessor(options), other],
      });
      const attributes = { 'http.request.method': 'GET', 'url.full': 'http://stock.test/' };
      const sent = times(1000, () => serve({}, ({ call }) => call(attributes)).traceparent);
      await other.forceFlush();
      const exported = exporter.getFinishedSpans().map((span) => span.spanContext().spanId);

      const collector = await finish();
      expect(collector.metric('WebTransaction').count).toBe(1000);
      expect(collector.metric('External/all').count).toBe(1000);
      const sampled = sent.filter((header) => header.endsWith('-01')).length;
      expect(sampled / 1000).toBeCloseTo(0.1, 1);
      expect(exported).toHaveLength(2 * sampled);
      expect(
        collector
          .spans()
          .map(({ intrinsics }) => intrinsics.guid)
          .sort(),
      ).toEqual(exported.sort());
      expect(warnings).toEqual([]);
    },
  );

  it('keeps the attributes and trace state of a decision to drop', async () => {
    await startService();
    const extras = { attributes: { rate: 10 }, traceState: createTraceState('ot=th:8') };
    const delegate = { shouldSample: () => ({ decision: SamplingDecision.NOT_RECORD, ...extras }) };

    expect(ask(new NewRelicSampler(delegate))).toEqual({
      decision: SamplingDecision.RECORD,
      ...extras,
    });
  });

  it('records nothing more when the bridge is off or has no key, and is quiet about it', async () => {
    const logger = { warn: vi.fn(), error: vi.fn() };
    const sampler = new NewRelicSampler(new AlwaysOffSampler(), { logger });
    await startService({ connected: false, options: { licenseKey: undefined } });

    expect(ask(sampler).decision).toBe(SamplingDecision.NOT_RECORD);
    expect(logger.warn).not.toHaveBeenCalled();
  });

  it('records, and warns once, when the delegate throws', async () => {
    const shouldSample = () => {
      throw new Error('no rules');
    };
    const { serve, finish, warnings } = await startService({
      sampler: new NewRelicSampler({ shouldSample }),
    });
    times(2, serve.bind(null, {}, undefined, {}));

    expect((await finish()).metric('WebTransaction').count).toBe(2);
    expect(warnings).toEqual([expect.stringContaining('no rules')]);
  });

  it('refuses options in the place of the delegate', () => {
    expect(() => new NewRelicSampler({ appName: 'shop' } as never)).toThrow('takes a sampler');
  });
});

describe('NewRelicSampler with no delegate', () => {
  it('follows the server’s target and period', async () => {
    const clock = new ManualClock();
    const { serve } = await startService({
      reply: { sampling_target: 20, sampling_target_period_in_seconds: 5 },
      sampler: new NewRelicSampler(undefined, undefined, clock),
      idGenerator: seededIds(),
    });
    const [first, ...later] = times(11, () => {
      clock.advance(5000);
      return times(400, () => serve({}, isSampled));
    });

    expect(first).toEqual([...times(20, () => true), ...times(380, () => false)]);
    const perPeriod = later.flat().filter(Boolean).length / later.length;
    expect(Math.abs(perPeriod - 20)).toBeLessThan(4);
    // Spread over the period, where the first period took the first ones.
    expect(later.flatMap((period) => period.slice(200)).filter(Boolean).length).toBeGreaterThan(50);
  });

  it('gives children the decision of their root, and calls outside a transaction their own share', async () => {
    const { serve, tracer } = await startService();
    times(50, () => tracer.startSpan('ping', { kind: SpanKind.CLIENT }).end());
    const flags = times(12, () => serve({}, ({ call }) => call()).traceparent.slice(-2));

    expect(flags).toEqual([...times(10, () => '01'), '00', '00']);
  });

  it('reads the environment when no part of the bridge is open', () => {
    vi.stubEnv('NEW_RELIC_DISTRIBUTED_TRACING_SAMPLER_ADAPTIVE_SAMPLING_TARGET', '3');
    const tracer = new BasicTracerProvider({ sampler: new NewRelicSampler() }).getTracer('app');

    expect(times(5, () => tracer.startSpan('job').isRecording())).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
  });

  it('puts its own options over those of the app', async () => {
    const own = { distributedTracing: { sampler: { root: 'always_off' } } } as const;
    const { serve } = await startService({
      options: { distributedTracing: { sampler: { remoteParentSampled: 'always_off' } } },
      sampler: new NewRelicSampler(undefined, own),
    });
    const parents = [{}, { traceparent: traceParent('01') }, { traceparent: traceParent('00') }];

    expect(parents.map((headers) => serve(headers, isSampled))).toEqual([false, false, true]);
  });
});

describe('the warning that spans are dropped before the bridge', () => {
  const exporter = (options) => [new BatchSpanProcessor(new NewRelicSpanExporter(options))];
  const UNSAMPLED = { host: 'shop.test', traceparent: traceParent('00') };
  const RATIO = { OTEL_TRACES_SAMPLER: 'parentbased_traceidratio', OTEL_TRACES_SAMPLER_ARG: '0.1' };
  const counted = (prefix: string) => {
    let count = 0;
    const generateTraceId = () => (++count).toString(16).padStart(32, prefix);
    return { ...seededIds(), generateTraceId };
  };

  interface Scene extends ServiceOptions {
    env?: Record<string, string>;
    requests?: number;
    headers?: object;
    calls?: boolean;
  }

  async function warningsOf({ env = {}, requests = 500, headers = {}, calls, ...given }: Scene) {
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const service = await startService({ sampler: undefined, idGenerator: seededIds(), ...given });
    times(requests, () => service.serve({ ...headers }, ({ call }) => calls && call()));
    await service.finish();
    return service.warnings;
  }

  it.each<[string, Scene]>([
    ['a ratio in the environment', { env: RATIO, requests: 100 }],
    ['always_off in the environment', { env: { OTEL_TRACES_SAMPLER: 'always_off' } }],
    ['a ratio sampler in code', { sampler: tenPercent() }],
    ['a high ratio in code', { sampler: new TraceIdRatioBasedSampler(0.9) }],
    ['an unsampled caller under the default sampler', { headers: UNSAMPLED, requests: 1 }],
    ['a dropped span that makes a call', { sampler: new AlwaysOffSampler(), calls: true }],
    ['a ratio sampler before the exporter', { sampler: tenPercent(), processors: exporter }],
    ['our sampler before the exporter', { sampler: new NewRelicSampler(), processors: exporter }],
  ])('comes once for %s', async (_name, scene) => {
    expect(await warningsOf(scene)).toEqual([
      expect.stringMatching(/dropped before.*NewRelicSampler/),
    ]);
  });

  it.each<[string, Scene]>([
    ['the default sampler', { requests: 3000, calls: true }],
    ['the default sampler before the exporter', { processors: exporter }],
    [
      'a ratio in the environment that code overrides',
      { env: RATIO, sampler: new AlwaysOnSampler() },
    ],
    ['a ratio of 1', { env: { ...RATIO, OTEL_TRACES_SAMPLER_ARG: '1' } }],
    ['our sampler', { env: RATIO, sampler: new NewRelicSampler(tenPercent()), calls: true }],
    [
      'an unsampled caller whose span is recorded',
      { headers: UNSAMPLED, sampler: new AlwaysOnSampler() },
    ],
    ['trace ids that count up from zero', { idGenerator: counted('0') }],
    ['trace ids that count up from elsewhere', { idGenerator: counted('1') }],
    ['a bridge that is off', { env: RATIO, connected: false, options: { enabled: false } }],
  ])('does not come for %s', async (_name, scene) => {
    expect(await warningsOf(scene)).toEqual([]);
  });

  it('does not come for an unsampled message that is read only for a link', async () => {
    const { propagator, finish, warnings } = await startService({ sampler: undefined });
    propagator.extract(ROOT_CONTEXT, { traceparent: traceParent('00') }, defaultTextMapGetter);
    await finish();

    expect(warnings).toEqual([]);
  });
});
