import { ratioPosition } from './sampling';

/** The chance, at each look, of taking an unsampled stream for a sampled one. */
const DOUBT = 1e-10;
const DOUBT_WHEN_EXPECTED = 1e-4;
const MAX_TRACES = 2500;
/** So many traces cannot tell a higher one from none. */
const HIGHEST_RATIO = DOUBT_WHEN_EXPECTED ** (1 / MAX_TRACES);
/** Ids that are counted out, not drawn, stay below this or close together. */
const LEAST_RATIO = 1e-5;

/**
 * Tells from the ids of new traces that a ratio sampler is at work: it lets through only those in
 * the lower part of the range, and `n` random ids all fall below `x` with a chance of `x ** n`.
 */
export class RatioDetector {
  private count = 0;
  private lowest = 1;
  private highest = 0;

  /** `expectedRatio` is what the environment asks for, which code may have overridden. */
  constructor(
    private readonly expectedRatio = 0,
    private readonly positionOf: (traceId: string) => number = ratioPosition,
  ) {}

  /** True once the evidence is enough. */
  add(traceId: string): boolean {
    if (++this.count > MAX_TRACES || this.highest > HIGHEST_RATIO) return false;
    const position = this.positionOf(traceId);
    this.lowest = Math.min(this.lowest, position);
    this.highest = Math.max(this.highest, position);
    const { count, lowest, highest, expectedRatio } = this;
    if (highest < LEAST_RATIO || lowest > highest / 2) return false;
    const isAsExpected = highest <= expectedRatio && expectedRatio ** count <= DOUBT_WHEN_EXPECTED;
    return isAsExpected || highest ** count <= DOUBT;
  }
}
