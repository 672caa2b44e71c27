import { afterEach, expect, it, vi } from 'vitest';
import { every, systemClock } from '../../src/support/clock';

afterEach(() => vi.useRealTimers());

it('calls back each period until cancelled, even from within the callback', () => {
  vi.useFakeTimers({ now: 0 });
  const times: number[] = [];
  const cancel = every(systemClock, 10, () => {
    if (times.push(systemClock.now()) === 3) cancel();
  });
  vi.advanceTimersByTime(100);
  expect(times).toEqual([10, 20, 30]);
});
