const WORD_DIGITS = 8;
const WORD_RANGE = 2 ** 32;

/** Where in [0, 1) the ratio samplers of OpenTelemetry and of the Node agent place a trace. */
export function ratioPosition(traceId: string): number {
  let position = 0;
  for (let start = 0; start < traceId.length; start += WORD_DIGITS)
    position ^= parseInt(traceId.slice(start, start + WORD_DIGITS), 16);
  return (position >>> 0) / WORD_RANGE;
}

export interface SamplingGoal {
  readonly target: number;
  readonly periodMs: number;
}

/** Samples about `target` transactions a period whatever the traffic, and at most twice that. */
export class AdaptiveSampler {
  private periodStartMs = -Infinity;
  private seenBefore = 0;
  private seen = 0;
  private sampled = 0;

  /** `roll` is in [0, 1). High ones are sampled. */
  decide(roll: number, nowMs: number, { target, periodMs }: SamplingGoal): boolean {
    const elapsedMs = nowMs - this.periodStartMs;
    if (elapsedMs >= periodMs || elapsedMs < 0) {
      this.seenBefore = elapsedMs > 0 && elapsedMs < 2 * periodMs ? this.seen : 0;
      this.periodStartMs = nowMs;
      this.seen = this.sampled = 0;
    }
    this.seen += 1;
    const isSampled = roll >= 1 - this.chance(target);
    if (isSampled) this.sampled += 1;
    return isSampled;
  }

  private chance(target: number): number {
    // With no traffic to go by, the first ones are taken.
    if (this.seenBefore === 0 || target === 0) return this.sampled < target ? 1 : 0;
    if (this.sampled < target) return target / this.seenBefore;
    return (target ** (target / this.sampled) - Math.sqrt(target)) / this.seen;
  }
}
