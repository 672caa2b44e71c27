import { Writable } from 'node:stream';
import { describe, expect, it, vi } from 'vitest';
import { probeAgent } from '../../../src/integration/transport/probe';
import { agentAddress } from '../../../src/integration/transport/transport';
import { counted, exported, meterWith, startAgent, sumOf } from '../../otel/metric-harness';
import { ManualClock } from '../../support/manual-clock';

const until = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

/** Longer than the longest wait for a retry, so that a test can pass one without the other. */
const TIMEOUT_MS = 60_000;

async function connect(kind: 'http' | 'tcp', metrics = {}, options = {}) {
  const agent = await startAgent(kind);
  const clock = new ManualClock();
  const address = { ...agent.options.agent, timeoutMs: TIMEOUT_MS };
  const sdk = meterWith(
    {
      flushTimeoutMs: 30_000,
      ...options,
      metrics: { ...agent.options, agent: address, ...metrics },
    },
    { clock },
  );
  const send = async (value: number) => {
    await exported(sdk.exporter, counted(value));
    await sdk.exporter.forceFlush();
  };
  const orders = () => agent.metrics.map((sample) => sample.orders);
  return { agent, clock, send, orders, ...sdk };
}

describe.each(['http', 'tcp'] as const)("the agent's %s server", (kind) => {
  it.each([2, 3, 4])('receives 1,200 series from the SDK in protocol %i', async (protocol) => {
    const { agent, meter, provider, logger } = await connect(kind, { protocol });
    const orders = meter.createCounter('orders');
    for (let id = 0; id < 1200; id++) orders.add(2, { id });
    await provider.shutdown();
    expect(agent.payloads[0].protocol_version).toBe(String(protocol));
    expect(sumOf(agent.metrics, protocol === 4 ? 'value' : 'orders')).toBe(2400);
    expect([agent.refused, logger.warnings]).toEqual([[], []]);
  });

  it('gets what was queued, in order and unasked, when it is back', async () => {
    const { agent, clock, send, orders, exporter, logger } = await connect(kind);
    await agent.stop();
    for (const value of [1, 2, 3]) await send(value);
    await agent.start();
    clock.advance(30_000);
    await until(() => expect(exporter.stats().delivered).toEqual({ metric_sets: 3 }));
    expect(orders()).toEqual([1, 2, 3]);
    expect(logger.warnings).toEqual([
      expect.stringMatching(
        `${agent.port}: nothing is listening.*${kind}_server_enabled.*chosen because the settings say so`,
      ),
    ]);
  });

  it('costs a bounded queue while it is away, and the oldest are counted as dropped', async () => {
    const { agent, send, orders, exporter, logger } = await connect(kind, { maxQueuedBytes: 2000 });
    await agent.stop();
    for (let value = 1; value <= 30; value++) await send(value);
    await agent.start();
    await exporter.forceFlush();
    const kept = orders().length;
    expect(kept).toBeGreaterThan(1);
    expect(JSON.stringify(agent.payloads).length).toBeLessThanOrEqual(2001);
    expect(orders()).toEqual(Array.from({ length: kept }, (_, at) => 31 - kept + at));
    expect(exporter.stats().dropped).toEqual({ over_limit: { metric_sets: 30 - kept } });
    expect(logger.warnings).toHaveLength(1);
  });

  it('cannot hold up a shutdown by staying silent', async () => {
    const { agent, exporter, logger } = await connect(kind, {}, { flushTimeoutMs: 50 });
    agent.freeze();
    await exported(exporter, counted(1));
    await exported(exporter, counted(2));
    await exporter.shutdown();
    expect(exporter.stats().dropped).toEqual({ shutdown: { metric_sets: 2 } });
    expect(logger.warnings).toEqual([expect.stringContaining('2 metric_sets not delivered')]);
  });

  it('is found by the probe, which explains its absence too', async () => {
    const agent = await startAgent(kind);
    const address = agentAddress(kind, undefined, agent.port);
    expect(await probeAgent(address, 30_000)).toMatchObject({ ok: true });
    await agent.stop();
    expect(await probeAgent(address, 30_000)).toEqual({
      ok: false,
      message: expect.stringMatching(`nothing is listening there.*${kind}_server_enabled`),
    });
    expect([agent.payloads, agent.refused]).toEqual([[], []]);
  });
});

describe('a frozen agent', () => {
  it('gets each TCP payload once when it wakes, after one warning', async () => {
    const { agent, clock, send, orders, exporter, logger } = await connect(
      'tcp',
      {},
      { flushTimeoutMs: 50 },
    );
    agent.freeze();
    await send(1);
    await until(() => expect(agent.connections).toBe(1));
    await send(2);
    clock.advance(600_000);
    agent.thaw();
    await until(() => expect(exporter.stats().delivered).toEqual({ metric_sets: 2 }));
    expect(orders()).toEqual([1, 2]);
    expect(logger.warnings).toEqual([expect.stringContaining('did not answer in time')]);
  });

  it('gets at most one HTTP payload twice, however often it was tried', async () => {
    const { agent, clock, send, orders, exporter, logger } = await connect(
      'http',
      {},
      { flushTimeoutMs: 50 },
    );
    agent.freeze();
    await send(1);
    await until(() => expect(agent.connections).toBe(1));
    await send(2);
    await until(() => {
      clock.advance(TIMEOUT_MS);
      expect(agent.connections).toBeGreaterThan(4);
    });
    agent.thaw();
    await until(async () => {
      await exporter.forceFlush();
      expect(exporter.stats().delivered).toEqual({ metric_sets: 2 });
    });
    expect(orders()).toEqual([1, 1, 2]);
    expect(exporter.stats().possiblyRepeated).toEqual({ metric_sets: 1 });
    expect(logger.warnings).toHaveLength(1);
  });

  it('fails the probe, as does another HTTP server', async () => {
    const agent = await startAgent('http');
    const address = agentAddress('http', '127.0.0.1', agent.port);
    agent.status = 404;
    expect((await probeAgent(address, 30_000)).message).toContain('another server answered');
    agent.freeze();
    expect((await probeAgent(address, 50)).message).toContain('did not answer in time');
  });
});

describe('an HTTP status', () => {
  it.each([
    [500, [2], { rejected: { metric_sets: 1 } }],
    [404, [2], { rejected: { metric_sets: 1 } }],
    [503, [1, 2], {}],
  ])('of %i leaves %j to arrive', async (status, arrived, dropped) => {
    const { agent, send, orders, exporter, logger } = await connect('http');
    agent.status = status;
    await send(1);
    agent.status = undefined;
    await send(2);
    expect([orders(), exporter.stats().dropped]).toEqual([arrived, dropped]);
    expect(logger.warnings).toEqual([expect.stringContaining(`answered ${status}`)]);
  });
});

describe('a stream', () => {
  it('that stalls holds one payload, and gets the rest when it flows again', async () => {
    const held: (() => void)[] = [];
    let isStalled = true;
    const output = new Writable({
      write: (_chunk, _encoding, done) => (isStalled ? held.push(done) : done()),
    });
    const clock = new ManualClock();
    const { exporter, logger } = meterWith({ metrics: { output } }, { clock });
    await exported(exporter, counted(1));
    const heldBytes = output.writableLength;
    for (const value of [2, 3]) await exported(exporter, counted(value));
    clock.advance(600_000);
    expect([output.writableLength, logger.warnings.length]).toEqual([heldBytes, 1]);
    isStalled = false;
    held[0]!();
    await exporter.forceFlush();
    expect(exporter.stats().delivered).toEqual({ metric_sets: 3 });
  });

  it('that fails gives one warning, and its losses are counted', async () => {
    const output = new Writable({ write: (_chunk, _encoding, done) => done(new Error('broken')) });
    const { exporter, logger } = meterWith({ metrics: { output } });
    for (const value of [1, 2]) await exported(exporter, counted(value));
    await exporter.forceFlush();
    expect(exporter.stats().dropped).toEqual({ disconnected: { metric_sets: 2 } });
    expect(logger.warnings).toEqual([expect.stringContaining('broken')]);
  });
});
