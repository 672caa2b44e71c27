import { AggregationType } from '@opentelemetry/sdk-metrics';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { NewRelicMetricExporter } from '../../src';
import { Lines } from '../integration/helpers';
import { metricsIn } from '../support/fake-infra-agent';
import { expectLossless } from '../support/integration-schema';
import { ManualClock } from '../support/manual-clock';
import { counted, exported, meterWith, sumOf } from './metric-harness';

const sentTo = (output: Lines) => metricsIn(output.parsed.map(expectLossless));

afterEach(() => vi.unstubAllEnvs());

describe.each(['delta', 'cumulative'] as const)('with the SDK in %s temporality', (temporality) => {
  it('publishes every kind of instrument', async () => {
    const output = new Lines();
    const views = [
      { instrumentName: 'size', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } },
    ] as any;
    const { meter, provider, logger } = meterWith({ metrics: { output, temporality } }, { views });
    let round = 0;
    const orders = meter.createCounter('orders');
    const carts = meter.createUpDownCounter('carts');
    const price = meter.createGauge('price');
    const latency = meter.createHistogram('latency');
    const size = meter.createHistogram('size');
    meter.createObservableCounter('cpu').addCallback((result) => result.observe(100 * round));
    meter.createObservableUpDownCounter('pool').addCallback((result) => result.observe(9 - round));
    meter.createObservableGauge('heat').addCallback((result) => result.observe(20 + round));
    for (round of [1, 2]) {
      orders.add(3 * round);
      carts.add(round === 1 ? 5 : -2);
      price.record(1.5 * round);
      for (const histogram of [latency, size]) [1, 9].forEach((n) => histogram.record(n * round));
      await provider.forceFlush();
    }

    const histogram = (name: string, scale: number) => ({
      [`${name}.count`]: 2,
      [`${name}.sum`]: 10 * scale,
      ...(temporality === 'delta' && { [`${name}.min`]: scale, [`${name}.max`]: 9 * scale }),
    });
    const common = (scale: number) => ({
      event_type: 'OtelMetricSample',
      timestamp: expect.any(Number),
      'service.name': 'shop',
      ...histogram('latency', scale),
      ...histogram('size', scale),
    });
    expect(sentTo(output)).toEqual([
      { ...common(1), orders: 3, carts: 5, price: 1.5, cpu: 100, pool: 8, heat: 21 },
      { ...common(2), orders: 6, carts: 3, price: 3, cpu: 100, pool: 7, heat: 22 },
    ]);
    expect(logger.warnings).toEqual([]);
  });

  it.each([3, 4] as const)('publishes all that was counted, in protocol %i', (protocol) => {
    const add = fc.record({ route: fc.constantFrom('a', 'b', 'c'), amount: fc.nat(1000) });
    const steps = fc.array(fc.oneof(add, fc.constant('flush' as const)), { maxLength: 30 });
    return fc.assert(
      fc.asyncProperty(steps, async (script) => {
        const output = new Lines();
        const { meter, provider } = meterWith({ metrics: { output, temporality, protocol } });
        const orders = meter.createCounter('orders');
        const expected = { a: 0, b: 0, c: 0 };
        for (const step of script) {
          if (step === 'flush') await provider.forceFlush();
          else {
            orders.add(step.amount, { route: step.route });
            expected[step.route] += step.amount;
          }
        }
        await provider.shutdown();
        for (const [route, total] of Object.entries(expected)) {
          const own = sentTo(output).filter((sent) => (sent.attributes ?? sent).route === route);
          expect(sumOf(own, protocol === 4 ? 'value' : 'orders')).toBe(total);
        }
      }),
      { numRuns: 40 },
    );
  });
});

describe('NewRelicMetricExporter', () => {
  it('says once where metrics go, and needs no licence key for that', () => {
    const { exporter, logger } = meterWith({ metrics: { output: new Lines() } });
    expect(exporter.destination).toBe('stdout');
    expect(logger.infos).toEqual([expect.stringContaining('go to the given stream in protocol 3')]);
    expect(logger.warnings).toEqual([]);
  });

  it('constructs with no argument, from the environment', async () => {
    vi.stubEnv('NEW_RELIC_BRIDGE_METRICS_DESTINATION', ' "TCP" ');
    const exporter = new NewRelicMetricExporter();
    expect(exporter.destination).toBe('tcp');
    await exporter.shutdown();
  });

  it('starts nothing when it is not enabled', async () => {
    vi.stubEnv('NRI_CONFIG_INTERVAL', '30s');
    const output = new Lines();
    const clock = new ManualClock();
    const { exporter, logger } = meterWith({ enabled: false, metrics: { output } }, { clock });
    expect(await exported(exporter, counted(1))).toEqual({ code: 0 });
    clock.advance(60_000);
    expect([output.text, logger.infos, logger.warnings]).toEqual(['', [], []]);
  });

  it('names the entity after the app name', async () => {
    const output = new Lines();
    await exported(meterWith({ appName: 'Shop EU', metrics: { output } }).exporter, counted(1));
    expect(output.parsed[0].data[0].entity.name).toBe('Shop EU');
  });

  it('keeps the baselines of two resources apart', async () => {
    const output = new Lines();
    const { exporter } = meterWith({ metrics: { output } });
    for (const [instance, total] of [
      ['a', 5],
      ['b', 100],
      ['a', 7],
      ['b', 130],
    ] as const) {
      const metrics = counted(total);
      metrics.scopeMetrics[0]!.metrics[0]!.aggregationTemporality = 1;
      Object.assign(metrics.resource.attributes, { 'service.instance.id': instance });
      await exported(exporter, metrics);
    }
    expect(sentTo(output).map(({ orders }) => orders)).toEqual([5, 100, 2, 30]);
  });

  it('lets the event loop turn during a large export, and keeps exports in order', async () => {
    const output = new Lines();
    const { exporter } = meterWith({ metrics: { output } });
    const many = Array.from({ length: 5000 }, (_, id) => ({ id }));
    const exports = [exported(exporter, counted(1, many)), exported(exporter, counted(2))];
    await new Promise((resolve) => setImmediate(resolve));
    expect(output.text).toBe('');
    await exporter.shutdown();
    expect(await Promise.all(exports)).toEqual([{ code: 0 }, { code: 0 }]);
    expect(sentTo(output).map(({ orders }) => orders)).toEqual([...Array(5000).fill(1), 2]);
    expect(exporter.stats().delivered).toEqual({ metric_sets: 5001 });
  });

  it('fails an export after shutdown, and counts its points', async () => {
    const { exporter } = meterWith({ metrics: { output: new Lines() } });
    await exporter.shutdown();
    expect(await exported(exporter, counted(1))).toMatchObject({ code: 1 });
    expect(exporter.stats().dropped).toEqual({ shutdown: { metric_points: 1 } });
  });

  it('counts an instrument of a kind that it does not know', async () => {
    const { exporter } = meterWith({ metrics: { output: new Lines() } });
    const metrics = counted(1);
    metrics.scopeMetrics[0]!.metrics[0]!.dataPointType = 9;
    await exported(exporter, metrics);
    expect(exporter.stats().dropped).toEqual({ invalid: { metric_points: 1 } });
  });

  it('throws neither on input that is not metrics nor on a callback that throws', async () => {
    const { exporter, logger } = meterWith({ metrics: { output: new Lines() } });
    expect(await exported(exporter, null)).toMatchObject({ code: 1, error: expect.any(Error) });
    exporter.export(counted(1), () => {
      throw new Error('from the app');
    });
    await vi.waitFor(() => expect(logger.warnings.at(-1)).toContain('from the app'));
  });

  it.each([
    ['30s', '{}\n{}\n'],
    ['', ''],
  ])('with NRI_CONFIG_INTERVAL=%j writes %j in 10 s', async (interval, text) => {
    vi.stubEnv('NRI_CONFIG_INTERVAL', interval);
    const output = new Lines();
    const clock = new ManualClock();
    const { exporter } = meterWith({ metrics: { output } }, { clock });
    for (let second = 0; second < 10; second++) {
      clock.advance(1000);
      await new Promise((resolve) => setImmediate(resolve));
    }
    await exporter.shutdown();
    clock.advance(60_000);
    expect(output.text).toBe(text);
  });
});
