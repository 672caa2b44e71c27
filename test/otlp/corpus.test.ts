import { expect, test } from 'vitest';
import { loadCorpus } from '../support/corpus';

test.each([
  ['old', 75],
  ['stable', 81],
])('reads every span of the %s corpus, sharing equal resources', async (name, count) => {
  const { spans } = await loadCorpus(`shop-${name}-semconv.traces.jsonl`);
  expect(spans).toHaveLength(count);
  expect(spans.filter((span) => span.kind === 'server')).toHaveLength(9);
  expect(spans.every((span) => span.sampled)).toBe(true);
  // `shop` has two: its first spans were exported before `host.id` was detected.
  expect(new Set(spans.map((span) => span.resource)).size).toBe(3);
});

test.each(['old', 'stable'])('reads the three collections of the %s corpus', async (name) => {
  const { metrics } = await loadCorpus(`shop-${name}-semconv.metrics.jsonl`);
  const services = metrics.map(({ resource }) => resource.attributes['service.name']);
  expect(services).toEqual(['shop', 'payments', 'shop']);
});

test('reads a log record from outside any span', async () => {
  const { logs } = await loadCorpus('shop-stable-semconv.logs.jsonl');
  expect(logs.find((log) => log.body === 'listening')).toMatchObject({ spanId: undefined });
});
