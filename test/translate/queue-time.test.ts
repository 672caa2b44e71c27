import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { queueTimeMs } from '../../src/translate/queue-time';
import { tenMegabytes, textOf } from '../support/odd-text';

const START_MS = 1_700_000_000_250;

describe('queueTimeMs', () => {
  it('reads seconds, milliseconds, microseconds and nanoseconds, with or without t=', () => {
    const queued = fc.integer({ min: Date.UTC(2002, 0), max: Date.UTC(2049, 0) });
    const wait = fc.integer({ min: 1, max: 60_000 });
    fc.assert(
      fc.property(queued, wait, fc.constantFrom('', 't=', ' t='), (ms, waitMs, prefix) => {
        for (const time of [(ms / 1000).toFixed(3), `${ms}`, `${ms}000`, `${ms}000000`])
          expect(queueTimeMs(prefix + time, ms + waitMs)).toBeCloseTo(waitMs, 2);
      }),
    );
  });

  it('takes the first time when several proxies added one', () => {
    expect(queueTimeMs('t=1700000000000, t=1700000000200', START_MS)).toBe(250);
  });

  it.each(['', 't=', 'soon', '0', '-1700000000', '946684799', '1700000001', 'Infinity'])(
    'is 0 for %j',
    (header) => expect(queueTimeMs(header, START_MS)).toBe(0),
  );

  it('is 0 for a time after 2050', () => {
    expect(queueTimeMs(`${Date.UTC(2051, 0)}`, Date.UTC(2052, 0))).toBe(0);
  });

  it('is never negative or NaN', () => {
    fc.assert(
      fc.property(textOf('t=', '17', '0000', '9', '.', '-', 'e', ' '), (header) => {
        expect(queueTimeMs(header, START_MS)).toBeGreaterThanOrEqual(0);
      }),
    );
  });

  it.each(['1', ' ', 't='])('is 0 for 10 MB of %j', (unit) => {
    expect(queueTimeMs(tenMegabytes(unit), START_MS)).toBe(0);
  });
});
