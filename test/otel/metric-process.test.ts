import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { metricsIn } from '../support/fake-infra-agent';
import { startAgent, sumOf } from './metric-harness';

const PRELUDE = `
  const { MeterProvider, PeriodicExportingMetricReader } = require('@opentelemetry/sdk-metrics');
  const { NewRelicMetricExporter } = require('otel-newrelic-bridge');
  const exporter = new NewRelicMetricExporter(JSON.parse(process.argv[1]));
  const reader = new PeriodicExportingMetricReader({ exporter });
  const provider = new MeterProvider({ readers: [reader] });
  const orders = provider.getMeter('shop').createCounter('orders');
`;

/** Runs an app on the built package. */
function startApp(body: string, options: object, env = {}, flags: string[] = []) {
  const script = `${PRELUDE} (async () => { ${body} })();`;
  const child = spawn(process.execPath, [...flags, '-e', script, JSON.stringify(options)], {
    env: { ...process.env, ...env },
    timeout: 170_000,
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

describe('an app that the Infrastructure agent started', () => {
  const env = { NRI_CONFIG_INTERVAL: '30s' };

  it('writes payloads, and nothing else, to standard output', async () => {
    const body = `for (let id = 0; id < 1500; id++) orders.add(2, { id }); await provider.shutdown()`;
    const { code, stdout, stderr } = await startApp(body, { flushTimeoutMs: 30_000 }, env).ended;
    const payloads = stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    const samples = metricsIn(payloads.filter((payload) => payload.data));
    expect([code, stderr, sumOf(samples, 'orders')]).toEqual([0, '', 3000]);
  });

  it('lives on when the pipe is closed', async () => {
    const { child, ended } = startApp(
      `await new Promise((resolve) => process.stdin.on('end', resolve).resume());
       for (let round = 0; round < 20; round++) { orders.add(1); await provider.forceFlush(); }
       console.error(JSON.stringify(exporter.stats().dropped));`,
      {},
      env,
    );
    await once(child.stdout.destroy(), 'close');
    child.stdin.end();
    const { code, stderr } = await ended;
    expect([code, ...stderr.trim().split('\n')]).toEqual([
      0,
      expect.stringContaining('the other end was closed'),
      '{"disconnected":{"metric_sets":20}}',
    ]);
  });
});

describe.each(['http', 'tcp'] as const)("an app that sends to the agent's %s server", (kind) => {
  it('makes no spans or client metrics of doing so, retries included', async () => {
    const agent = await startAgent(kind);
    await agent.stop();
    const { child, ended } = startApp(
      `const sdk = require('@opentelemetry/sdk-trace-node');
       const spans = new sdk.InMemorySpanExporter();
       new sdk.NodeTracerProvider({ spanProcessors: [new sdk.SimpleSpanProcessor(spans)] }).register();
       const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
       const { NetInstrumentation } = require('@opentelemetry/instrumentation-net');
       new HttpInstrumentation().setMeterProvider(provider);
       new NetInstrumentation();
       require('net'), require('http');
       const report = async () => { orders.add(1); await provider.forceFlush(); };
       await report();
       console.log('down');
       while (!exporter.stats().delivered.metric_sets) await new Promise((r) => setTimeout(r, 20));
       await report();
       await report();
       await provider.shutdown();
       const ours = spans.getFinishedSpans().length;
       const own = require('net').connect(${agent.port}, '127.0.0.1', () => own.destroy());
       own.on('close', () => console.log(ours, spans.getFinishedSpans().length));`,
      { flushTimeoutMs: 30_000, metrics: agent.options },
    );
    await once(child.stdout, 'data');
    await agent.start();
    expect(await ended).toMatchObject({ code: 0, stdout: 'down\n0 1\n' });
    expect(sumOf(agent.metrics, 'orders')).toBe(3);
    expect(JSON.stringify(agent.payloads)).not.toContain('http.client');
  });

  it.each(['up', 'down', 'frozen'])(
    'exits without a shutdown when the agent is %s',
    async (state) => {
      const agent = await startAgent(kind);
      if (state === 'down') await agent.stop();
      if (state === 'frozen') agent.freeze();
      const metrics = { ...agent.options, agent: { port: agent.port, timeoutMs: 600_000 } };
      const body = 'orders.add(1); await provider.forceFlush();';
      expect((await startApp(body, { flushTimeoutMs: 200, metrics }).ended).code).toBe(0);
    },
  );
});

describe('with a 128 MB heap', { timeout: 180_000 }, () => {
  it.each([
    ['cumulative', 1],
    ['delta', 0],
  ])(
    'a million distinct %s series level off, and each is accounted for',
    async (_name, temporality) => {
      const agent = await startAgent('http');
      await agent.stop();
      const { ended } = startApp(
        `const heapsMb = [];
       const send = (round, name, count) => new Promise((resolve) => exporter.export({
         resource: { attributes: { 'service.name': 'shop' } },
         scopeMetrics: [{ scope: { name: 'shop' }, metrics: [{
           descriptor: { name, unit: '' }, aggregationTemporality: ${temporality}, dataPointType: 3, isMonotonic: true,
           dataPoints: Array.from({ length: count }, (_, at) => ({
             attributes: { user: round + '-' + at }, value: 1,
             startTime: [1.7e9 + round * 10, 0], endTime: [1.7e9 + round * 10 + 10, 0],
           })),
         }] }],
       }, resolve));
       for (let round = 0; round < 10; round++) {
         await send(round, 'users', 100000);
         gc();
         heapsMb.push(process.memoryUsage().heapUsed / 2 ** 20);
       }
       await send(10, 'orders', 1);
       await exporter.shutdown();
       console.log(JSON.stringify({ heapsMb, ...exporter.stats() }));`,
        { metrics: agent.options },
        {},
        ['--max-old-space-size=128', '--expose-gc'],
      );
      const { code, stdout } = await ended;
      expect(code).toBe(0);
      const { heapsMb, dropped } = JSON.parse(stdout);
      expect(Math.max(...heapsMb.slice(5))).toBeLessThan(Math.max(...heapsMb.slice(0, 5)) + 3);
      const counts = Object.values<any>(dropped).flatMap((byKind) => Object.values<number>(byKind));
      expect(counts.reduce((sum, count) => sum + count)).toBe(1_000_001);
      // Each export has room for 20,000. The other instrument's one series is not crowded out.
      expect(dropped.over_limit.metric_points).toBe(temporality ? 980_000 : 800_000);
    },
  );
});
