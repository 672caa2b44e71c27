import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startCollector, type LocalCollector } from '../../src/testing';
import { hide, KEYS } from '../otel/tracing-harness';
import { startApp } from './start-app';

const REQUESTS = 25;
const SAMPLING_TARGET = 10;

const HOPS = [
  { name: 'front', under: 'bridge', id: '201' },
  { name: 'middle', under: 'agent', id: '202' },
  { name: 'back', under: 'bridge', id: '203' },
] as const;

describe('a chain of bridge, official agent and bridge', () => {
  const reply: Record<string, unknown> = { ...KEYS, sampling_target: SAMPLING_TARGET };
  let collector: LocalCollector;

  const transactionsOf = (app: string) =>
    collector
      .app(app)
      .transactions()
      .map(({ intrinsics }) => intrinsics);
  const inTrace = (app: string, traceId: unknown) =>
    transactionsOf(app).find((event) => event.traceId === traceId);

  beforeAll(async () => {
    collector = await startCollector({ reply });
    const apps = [];
    try {
      for (const { name, under, id } of HOPS.toReversed()) {
        reply.primary_application_id = id;
        const env = { NEXT_URL: apps[0]?.url ?? '' };
        apps.unshift(await startApp({ under, script: 'relay.cjs', name, collector, env }));
      }
      const monitor = { 'x-newrelic-synthetics': hide([1, 100, 'resource', 'job', 'monitor']) };
      for (let sent = 0; sent < REQUESTS; sent++)
        await (await fetch(apps[0].url, { headers: sent === 0 ? monitor : {} })).text();
    } finally {
      await Promise.all(apps.map((app) => app.stop()));
    }
  });

  afterAll(() => collector.close());

  it('gives each request one trace, with one decision and one priority', () => {
    const [front, ...others] = HOPS.map(({ name }) =>
      transactionsOf(name)
        .map(({ traceId, sampled, priority }) => `${traceId} ${sampled} ${priority}`)
        .sort(),
    );

    expect(new Set(front).size).toBe(REQUESTS);
    expect(front.filter((line) => line.includes('true'))).toHaveLength(SAMPLING_TARGET);
    expect(others).toEqual([front, front]);
  });

  it('joins the spans of a sampled trace into one line of parents', () => {
    // The agent also has spans for opening its connection.
    const spans = HOPS.flatMap(({ name }) =>
      collector
        .app(name)
        .spans()
        .map(({ intrinsics }) => ({ ...intrinsics, app: name }) as any),
    ).filter((span) => span['span.kind'] !== 'internal');
    const lineFrom = (parentId, traceId) =>
      spans
        .filter((span) => span.traceId === traceId && (span.parentId ?? undefined) === parentId)
        .flatMap((span) => [`${span.app} ${span['span.kind']}`, ...lineFrom(span.guid, traceId)]);

    const traceIds = new Set(spans.map(({ traceId }) => traceId));
    expect([traceIds.size, spans.length]).toEqual([SAMPLING_TARGET, 5 * SAMPLING_TARGET]);
    for (const traceId of traceIds) {
      expect(lineFrom(undefined, traceId)).toEqual([
        'front server',
        'front client',
        'middle server',
        'middle client',
        'back server',
      ]);
    }
  });

  it.each([
    [HOPS[1], HOPS[0]],
    [HOPS[2], HOPS[1]],
  ])('tells $name who called it', (callee, caller) => {
    expect(transactionsOf(callee.name)).toHaveLength(REQUESTS);
    for (const event of transactionsOf(callee.name)) {
      expect(event).toMatchObject({
        'parent.type': 'App',
        'parent.account': '100',
        'parent.app': caller.id,
        'parent.transportType': 'HTTP',
        parentId: inTrace(caller.name, event.traceId).guid,
      });
    }
    for (const metric of ['DurationByCaller', 'TransportDuration']) {
      const name = `${metric}/App/100/${caller.id}/HTTP/allWeb`;
      expect(collector.app(callee.name).metric(name)?.count, name).toBe(REQUESTS);
    }
  });

  it('carries a Synthetics monitor to the end', () => {
    const marked = HOPS.map(({ name }) =>
      transactionsOf(name).filter((event) => event['nr.syntheticsJobId'] === 'job'),
    );

    const inSameTrace = [{ traceId: marked[0][0].traceId }];
    expect(marked).toMatchObject([inSameTrace, inSameTrace, inSameTrace]);
  });
});
