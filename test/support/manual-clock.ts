import type { Clock } from '../../src/support/clock';

/** A clock that moves only when told to. */
export class ManualClock implements Clock {
  private readonly timers = new Set<{ atMs: number; callback: () => void }>();

  constructor(private nowMs = Date.UTC(2026, 0, 1)) {}

  now() {
    return this.nowMs;
  }

  after(delayMs: number, callback: () => void) {
    const timer = { atMs: this.nowMs + delayMs, callback };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  /** Fires, in order, every timer that falls due within `durationMs`. */
  advance(durationMs: number) {
    const untilMs = this.nowMs + durationMs;
    for (;;) {
      const [next] = [...this.timers].sort((a, b) => a.atMs - b.atMs);
      if (!next || next.atMs > untilMs) break;
      this.timers.delete(next);
      this.nowMs = next.atMs;
      next.callback();
    }
    this.nowMs = untilMs;
  }
}
