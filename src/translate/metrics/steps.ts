/** Work that pauses now and then, so that a live caller can let the event loop turn. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

/** About a millisecond of work. */
export const ITEMS_PER_STEP = 1000;

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
