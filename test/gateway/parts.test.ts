import { expect, it } from 'vitest';
import { usableHeapBytes } from '../../src/gateway/heap';
import { Pool } from '../../src/gateway/pool';
import { Fingerprint } from '../../src/gateway/repeats/fingerprint';
import { Seen } from '../../src/gateway/repeats/seen';
import { Uplink } from '../../src/gateway/uplink';
import { Fractions } from '../../src/harvest/fractions';
import { Timeslice } from '../../src/harvest/timeslice';
import { range } from './harness';

it('carries the fractions of counts from harvest to harvest, and keeps the mean', () => {
  const fractions = new Fractions();
  const sums = { requests: 0, tolerating: 0 };
  for (let harvest = 0; harvest < 300; harvest++) {
    const [duration, apdex] = [new Timeslice(), new Timeslice()];
    duration.record(0.2, 0.2, 4 / 3);
    apdex.recordApdex('T', 0.5, 4 / 3);
    fractions.round('HttpDispatcher', undefined, duration);
    fractions.round('Apdex', undefined, apdex);
    expect([1, 2]).toContain(duration.count);
    expect(duration.total / duration.count).toBeCloseTo(0.2);
    sums.requests += duration.count;
    sums.tolerating += apdex.total;
  }
  expect(sums).toEqual({ requests: 400, tolerating: 400 });
});

it('asks only the largest users of a full pool to give way', () => {
  const pool = new Pool(1000);
  const usage = { small: 10, medium: 380, flood: 600 };
  for (const [service, bytes] of Object.entries(usage)) pool.charge(service, bytes);
  expect(pool.mustGiveWay('flood')).toBe(false);
  pool.charge('flood', 100);
  expect(Object.keys(usage).filter((service) => pool.mustGiveWay(service))).toEqual(['flood']);
  expect(pool.fairLevel()).toBe(800 - 10 - 380);
});

it('mistakes none of a million counted ids for another, and remembers the latest in 8 MiB', () => {
  const seen = new Seen(() => true);
  const isNew = (n: number) => seen.add(new Fingerprint().word(n).word(16));
  expect(range(0, 1e6).every(isNew)).toBe(true);
  expect(range(650_000, 350_000).some(isNew)).toBe(false);
  expect(seen.bytes).toBe(8 * 2 ** 20);
});

it('takes no more memory for ids once it may not grow', () => {
  let hasRoom = true;
  const seen = new Seen(() => hasRoom);
  const add = (n: number) => seen.add(new Fingerprint().word(n));
  range(0, 5000).forEach(add);
  hasRoom = false;
  // 5,000 ids need 8,192 slots of 8 bytes, in each of two generations.
  expect(seen.bytes).toBe(2 * 8192 * 8);
  range(5000, 50_000).forEach(add);
  expect(seen.bytes).toBe(2 * 8192 * 8);
});

it('keeps the last period of ids when there is no room to grow', () => {
  let hasRoom = true;
  const seen = new Seen(() => hasRoom);
  const isNew = (n: number) => seen.add(new Fingerprint().word(n));
  range(0, 5000).forEach(isNew);
  seen.age();
  hasRoom = false;
  range(5000, 512).forEach(isNew);
  expect(range(0, 5512).filter(isNew)).toEqual([]);
});

it.each([
  ['', 304],
  ['--max-old-space-size=256', 256],
  ['--max-old-space-size=64 --max_old_space_size=256', 256],
])('takes the heap under %j to be %i MiB', (options, mib) => {
  expect(usableHeapBytes(304 * 2 ** 20, options)).toBe(mib * 2 ** 20);
});

it('lets 64 runs talk to New Relic at once, and the rest in their order', async () => {
  const { inTurn } = new Uplink(undefined as any);
  const begun: number[] = [];
  let [active, most] = [0, 0];
  const work = (n: number) => async () => {
    begun.push(n);
    most = Math.max(most, ++active);
    await new Promise(setImmediate);
    active--;
  };
  await Promise.all(range(0, 200).map((n) => inTurn(work(n))));
  expect([most, begun]).toEqual([64, range(0, 200)]);
});
