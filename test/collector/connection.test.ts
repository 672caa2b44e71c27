import { expect, it } from 'vitest';
import { connectionTo, itemsOf, localCollector, methodsOf } from './harness';

it('connects, sends everything and ends the run on a shutdown before any connect', async () => {
  const collector = await localCollector();
  const { connection, record, lines } = connectionTo(collector);
  const items = Array.from({ length: 30_000 }, (_, index) => index);
  record('metric_data', ...items);
  await connection.shutdown();
  expect(lines.warn).toEqual([]);
  expect(methodsOf(collector)).toEqual(['preconnect', 'connect', 'metric_data', 'shutdown']);
  expect(itemsOf(collector, 'metric_data')).toEqual(items);
});
