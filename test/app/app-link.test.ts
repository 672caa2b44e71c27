import { detectResources } from '@opentelemetry/resources';
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { NewRelicLogRecordProcessor, NewRelicSpanExporter, NewRelicSpanProcessor } from '../../src';
import { openApps } from '../../src/app/registry';
import { ManualClock } from '../support/manual-clock';
import { play, providerWith, report, request, startBridge } from '../support/spans';

const quietLogger = () => ({ warn: vi.fn(), error: vi.fn() });

describe('the parts of a bridge', () => {
  it('warn once between them when there is no key, and start nothing', async () => {
    const logger = quietLogger();
    const processor = new NewRelicSpanProcessor({ logger, appName: 'shop' });
    const others = [
      new NewRelicSpanExporter({ logger }),
      new NewRelicLogRecordProcessor({ logger }),
    ];
    play(providerWith(processor), request());
    expect(openApps()).toEqual([]);
    await Promise.all([processor, ...others].map((part) => part.shutdown()));
    expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('NEW_RELIC_LICENSE_KEY')]]);
  });

  it('are silent and idle when disabled', async () => {
    const { collector, provider, warnings } = await startBridge({
      enabled: false,
      licenseKey: undefined,
    });
    play(provider, request());
    await provider.forceFlush();
    expect([warnings, collector.requests]).toEqual([[], []]);
  });

  it('construct with no argument, from the variables', async () => {
    const { collector } = await startBridge({ enabled: false });
    for (const [name, value] of Object.entries({
      ...collector.env,
      NEW_RELIC_APP_NAME: ' "from env" ',
    }))
      vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    const provider = providerWith(new NewRelicSpanProcessor());
    play(provider, request());
    await provider.shutdown();
    expect(collector.app('from env').transactions()).toHaveLength(1);
  });

  it('share a connection until the last one shuts down', async () => {
    const { collector, provider, options } = await startBridge({ appName: 'shop' });
    await new NewRelicLogRecordProcessor(options).shutdown();
    play(provider, request());
    await provider.shutdown();
    expect(
      collector.requests.map(({ method }) => method).filter((method) => !method.endsWith('_data')),
    ).toEqual(['preconnect', 'connect', 'shutdown']);
    expect(collector.transactions()).toHaveLength(1);
  });

  it("apply a later part's high security to the app that they share", async () => {
    const { collector, provider, options } = await startBridge(
      { appName: 'shop' },
      { high_security: true },
    );
    await provider.forceFlush();
    const strict = new NewRelicLogRecordProcessor({ ...options, highSecurity: true });
    play(provider, request({ plan: 'gold' }));
    await strict.shutdown();
    expect(collector.transactions()[0].user).toEqual({});
    expect(collector.bodies('connect').map(([facts]: any) => facts.high_security)).toEqual([
      false,
      true,
    ]);
  });

  it('wait for a resource detector to give the service its name', async () => {
    const { collector, processor } = await startBridge();
    const name = new Promise<string>((resolve) => setTimeout(resolve, 20, 'detected'));
    const resource = detectResources({
      detectors: [{ detect: () => ({ attributes: { 'service.name': name } }) }],
    });
    play(
      new BasicTracerProvider({ resource, spanProcessors: [processor] }),
      request({}, { children: [{}] }),
    );
    await resource.waitForAsyncAttributes?.();
    await processor.forceFlush();
    expect(collector.app('detected').spans()).toHaveLength(2);
  });
});

describe('runtime metrics', () => {
  it('come with the first flush that has data, unless they are switched off', async () => {
    expect((await report(request())).metric('Memory/Heap/Used')?.count).toBe(1);
    const off = await report(request(), { runtimeMetrics: { enabled: false } });
    expect(off.metric('Memory/Heap/Used')).toBeUndefined();
  });

  it('are sampled on their own periods, in MiB and seconds', async () => {
    const { collector, options } = await startBridge({ enabled: false });
    const clock = new ManualClock();
    const processor = new NewRelicSpanProcessor(
      { ...options, enabled: true, appName: 'shop' },
      clock,
    );
    await processor.forceFlush();
    for (let round = 0; round < 200; round++) Array.from({ length: 20_000 }, () => ({}));
    await new Promise((resolve) => setTimeout(resolve, 50));
    clock.advance(15_000);
    await processor.shutdown();

    // Three timed samples of memory and one of CPU. The shutdown may add one of each.
    expect(collector.metric('Memory/Physical')?.count).toBeOneOf([3, 4]);
    expect(collector.metric('Memory/Physical')?.max).toBeCloseTo(
      process.memoryUsage().rss / 2 ** 20,
      -2,
    );
    expect(collector.metric('CPU/User Time')?.count).toBeOneOf([1, 2]);
    expect(collector.metric('CPU/User Time')?.total).toBeLessThan(process.cpuUsage().user / 1e6);
    expect(collector.metric('Events/wait')?.count).toBe(1);
    for (const name of ['GC/System/Pauses', 'GC/Scavenge', 'Nodejs/EventLoop/CPU/Usage'])
      expect(collector.metric(name)?.total).toBeGreaterThan(0);
  });
});
