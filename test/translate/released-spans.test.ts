import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ArrivalQueue } from '../../src/translate/group/arrival-queue';
import { ReleasedSpans } from '../../src/translate/group/released-spans';

it('remembers just the latest spans, as its limit rises and falls', () => {
  // Few lows, so that buckets are shared.
  const hashOf = (n: number) => ({ high: n, low: n % 5 });
  const steps = fc.array(fc.record({ limit: fc.nat(70), count: fc.nat(100) }), { maxLength: 5 });
  fc.assert(
    fc.property(steps, (all) => {
      const released = new ReleasedSpans(0);
      let latest: number[] = [];
      let added = 0;
      for (const { limit, count } of all) {
        released.resize(limit);
        for (const end = added + count; added < end; added++) {
          released.add(hashOf(added), added);
          latest.push(added);
        }
        latest = latest.slice(Math.max(latest.length - limit, 0));
        const known = Array.from({ length: added }, (_, n) => released.endMsOf(hashOf(n)));
        expect(known.filter((endMs) => endMs !== undefined)).toEqual(latest);
      }
    }),
    { seed: 1 },
  );
});

it('queues by the time of arrival, whatever the order of adding', () => {
  const queue = new ArrivalQueue();
  for (const arrivedMs of [5, 9, 2, 7, 9, 1]) queue.push({ arrivedMs });
  const times = Array.from({ length: queue.size + 1 }, () => queue.shift()?.arrivedMs);
  expect(times).toEqual([1, 2, 5, 7, 9, 9, undefined]);
});

it('finds just the latest spans, whenever it is asked between additions', () => {
  const step = fc.record({ lows: fc.array(fc.nat(7), { maxLength: 12 }), asks: fc.boolean() });
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 20 }),
      fc.array(step, { size: 'medium' }),
      (limit, steps) => {
        const released = new ReleasedSpans(limit);
        const added: { high: number; low: number }[] = [];
        for (const { lows, asks } of steps) {
          for (const low of lows) {
            const hash = { high: added.length, low };
            released.add(hash, hash.high);
            added.push(hash);
          }
          if (!asks) continue;
          const known = added.flatMap((hash) => released.endMsOf(hash) ?? []);
          expect(known).toEqual(added.slice(-limit).map(({ high }) => high));
        }
      },
    ),
    { seed: 1 },
  );
});
