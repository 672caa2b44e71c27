/** A key at one place in a sequence. */
export class Step<Meaning> {
  /** Most steps are always followed by the same one, which is found without a map. */
  firstNext: Step<Meaning> | undefined = undefined;
  otherNext: Map<string, Step<Meaning>> | undefined = undefined;

  constructor(
    readonly key: string,
    readonly meaning: Meaning,
  ) {}
}

const MAX_STEPS = 2000;
const MAX_KEY_LENGTH = 255;

/**
 * Remembers what property names mean, by the orders in which they have come. Objects from one
 * place in the code have the same names in the same order, so most names need no look-up.
 * It starts afresh when full.
 */
export class KeyTrail<Meaning> {
  start: Step<Meaning>;
  private size = 0;

  constructor(private readonly meaningOf: (key: string) => Meaning) {
    this.start = new Step('', meaningOf(''));
  }

  next(step: Step<Meaning>, key: string): Step<Meaning> {
    const { firstNext } = step;
    return firstNext !== undefined && firstNext.key === key
      ? firstNext
      : (step.otherNext?.get(key) ?? this.grow(step, key));
  }

  private grow(step: Step<Meaning>, key: string): Step<Meaning> {
    const next = new Step(key, this.meaningOf(key));
    if (key.length > MAX_KEY_LENGTH) return next;
    if (step.firstNext) (step.otherNext ??= new Map()).set(key, next);
    else step.firstNext = next;
    if (++this.size > MAX_STEPS) {
      this.start = new Step('', this.start.meaning);
      this.size = 0;
    }
    return next;
  }
}
