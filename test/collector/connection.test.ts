import { randomBytes } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { connectionTo, itemsOf, localCollector, methodsOf, received } from './harness';

describe('timed harvests', () => {
  it('come 1 s after connect, spans aside, and at the period of each method', async () => {
    const reply = {
      event_harvest_config: { report_period_ms: 5000, harvest_limits: { log_event_data: 10 } },
      span_event_harvest_config: { report_period_ms: 20_000, harvest_limit: 10 },
    };
    const collector = await localCollector({ reply });
    const { start, advance, record } = connectionTo(collector);
    const methods = ['log_event_data', 'span_event_data', 'custom_event_data'] as const;
    await start();
    for (let second = 1; second <= 60; second++) {
      for (const method of methods) record(method, second);
      await advance(1000);
    }
    const sentAt = (method: string) => collector.bodies(method).map((body: any) => body[1].at(-1));
    expect(methods.map(sentAt)).toEqual([
      [1, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60],
      [20, 40, 60],
      [1, 60],
    ]);
  });

  it('include what beforeHarvest records, even if it then throws', async () => {
    const collector = await localCollector();
    const { start, advance, record, hooks, lines } = connectionTo(collector);
    hooks.beforeHarvest = () => {
      record('metric_data', 1);
      throw new Error('boom');
    };
    await start();
    await advance(1000);
    expect(itemsOf(collector, 'metric_data')).toEqual([1]);
    expect(lines.warn).toEqual([expect.stringContaining('boom')]);
  });

  it('finish under the old run when a reconnect is asked for meanwhile', async () => {
    const collector = await localCollector();
    collector.setFaults(
      ({ method }) => void (method === 'error_data' && app.connection.reconnect()),
    );
    const app = connectionTo(collector);
    await app.start();
    app.record('error_data', 1);
    app.record('metric_data', 1);
    await app.advance(1000);
    app.record('metric_data', 2);
    await app.advance(1000);
    expect(collector.bodies('metric_data')).toEqual([
      ['RUN-1', [1]],
      ['RUN-2', [2]],
    ]);
  });
});

describe('large batches', () => {
  const noise = (bytes: number) => randomBytes(bytes).toString('base64');

  it('are gzipped and split to fit, and one oversized item is dropped alone', async () => {
    const collector = await localCollector({ reply: { max_payload_size_in_bytes: 100_000 } });
    const { connection, record, stats, lines } = connectionTo(collector);
    const items = Array.from({ length: 500 }, () => noise(1000));
    record('log_event_data', ...items.toSpliced(123, 0, noise(150_000)));
    await connection.flush();

    expect(itemsOf(collector, 'log_event_data')).toEqual(items);
    expect(Math.max(...collector.requests.map(({ bytes }) => bytes))).toBeLessThanOrEqual(100_000);
    expect(collector.requests.map(({ headers }) => headers['content-encoding'])).toContain('gzip');
    expect(stats().dropped).toEqual({ too_large: { log_event_data: 1 } });
    expect(lines.warn).toEqual([expect.stringContaining('at most 100000 bytes')]);
  });

  it('repeat only the parts that did not arrive', async () => {
    const collector = await localCollector({ reply: { max_payload_size_in_bytes: 3000 } });
    collector.failNext('log_event_data', {}, { status: 503 });
    const { connection, record } = connectionTo(collector);
    const items = Array.from({ length: 8 }, () => noise(1000));
    record('log_event_data', ...items);
    await connection.flush();
    expect(itemsOf(collector, 'log_event_data')).toEqual(items.slice(0, 2));
    await connection.flush();
    expect(itemsOf(collector, 'log_event_data')).toEqual(items);
  });
});

describe('flush', () => {
  it('waits for a connect under way', async () => {
    const collector = await localCollector();
    collector.failNext('connect', { delayMs: 50 });
    const { connection, record, hooks } = connectionTo(collector);
    connection.start();
    await collector.waitFor('connect');
    record('error_data', 1);
    await connection.flush();
    expect(methodsOf(collector)).toEqual(['preconnect', 'connect', 'error_data']);
    expect(hooks.calls).toEqual(['onConnect', 'beforeHarvest']);
  });

  it('tries at once during a back-off, and calls beforeHarvest even if that fails', async () => {
    const collector = await localCollector();
    collector.failNext('preconnect', { status: 503 }, { status: 503 });
    const { connection, start, record, hooks } = connectionTo(collector);
    await start();
    record('error_data', 1);
    await connection.flush();
    expect(hooks.calls).toEqual(['beforeHarvest']);
    await connection.flush();
    expect(itemsOf(collector, 'error_data')).toEqual([1]);
  });

  it('covers what was recorded before it, when several overlap', async () => {
    const collector = await localCollector();
    collector.failNext('error_data', { delayMs: 50 });
    const { connection, record } = connectionTo(collector);
    const flushed = async (item: number) => {
      record('error_data', item);
      await connection.flush();
      return itemsOf(collector, 'error_data').includes(item);
    };
    const first = flushed(1);
    await collector.waitFor('error_data');
    expect(await Promise.all([first, flushed(2), flushed(3)])).toEqual([true, true, true]);
    expect(collector.bodies('error_data').map((body: any) => body[1])).toEqual([[1], [2, 3]]);
  });

  it('sends the rest in a new run when the collector ends the old one, but only once', async () => {
    const collector = await localCollector();
    collector.failNext('error_event_data', { status: 409 });
    collector.failNext('sql_trace_data', { status: 409 });
    const { connection, record, idle } = connectionTo(collector);
    for (const method of ['error_event_data', 'error_data', 'sql_trace_data'] as const)
      record(method, 1);
    await connection.flush();
    expect(collector.bodies('error_data')).toEqual([['RUN-2', [1]]]);
    await idle();
    expect(collector.bodies('connect')).toHaveLength(2);
  });

  it('ends by its deadline, says so, and keeps the data', async () => {
    const collector = await localCollector();
    collector.failNext('connect', 'hang');
    const { connection, clock, record, advance, lines } = connectionTo(collector);
    record('error_data', 1);
    const flush = connection.flush();
    await received(collector, 'connect');
    clock.advance(5000);
    await flush;
    expect(lines.warn).toEqual([expect.stringContaining('a flush took over 5000 ms')]);
    await advance(15_000);
    await connection.flush();
    expect(itemsOf(collector, 'error_data')).toEqual([1]);
  });

  it('still covers its data when a shutdown overtakes it', async () => {
    const collector = await localCollector();
    const { connection, record } = connectionTo(collector);
    record('error_data', 1);
    const [flush, shutdown] = [connection.flush(), connection.shutdown()];
    await flush;
    expect(itemsOf(collector, 'error_data')).toEqual([1]);
    await shutdown;
  });

  it('drops only the batch that cannot be encoded', async () => {
    const collector = await localCollector();
    const { connection, record, stats } = connectionTo(collector);
    record('error_data', 1n);
    record('metric_data', 1);
    await connection.flush();
    expect(stats().dropped).toEqual({ internal_error: { error_data: 1 } });
    expect(itemsOf(collector, 'metric_data')).toEqual([1]);
  });
});

describe('shutdown', () => {
  it('connects, sends everything and ends the run, once', async () => {
    const collector = await localCollector();
    const { connection, record, advance, lines } = connectionTo(collector);
    record('metric_data', 1);
    await Promise.all([connection.shutdown(), connection.shutdown()]);
    record('metric_data', 2);
    connection.start();
    await connection.flush();
    await advance(3_600_000);
    expect(methodsOf(collector)).toEqual(['preconnect', 'connect', 'metric_data', 'shutdown']);
    expect(collector.bodies('shutdown')).toEqual([[]]);
    expect(lines.warn).toEqual([]);
  });

  it.each(['preconnect', 'connect', 'error_data'])(
    'ends by its deadline when %s hangs, and says in one warning what was lost',
    async (method) => {
      const collector = await localCollector();
      collector.failNext(method, 'hang');
      const app = connectionTo(collector, { flushTimeoutMs: 300 });
      app.hooks.beforeHarvest = () => app.record('metric_data', 1);
      app.record('error_data', 1, 2);
      const done = vi.fn();
      const shutdown = app.connection.shutdown().then(done);
      await received(collector, method);
      expect(done).not.toHaveBeenCalled();
      app.clock.advance(300);
      await shutdown;

      expect(app.stats().dropped).toEqual({ shutdown: { error_data: 2, metric_data: 1 } });
      expect(app.lines.warn).toEqual([
        expect.stringMatching(/error_data: 2, metric_data: 1.*no reply came within 300 ms/),
      ]);
    },
  );
});
