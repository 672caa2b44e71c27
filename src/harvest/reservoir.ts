export interface Ranked<Item> {
  readonly priority: number;
  readonly item: Item;
}

/** A full reservoir grows by this much before it is sorted and cut, which costs less than a heap. */
export const OVERFILL = 1.25;

export const byPriority = (a: { priority: number }, b: { priority: number }): number =>
  b.priority - a.priority;

/** Keeps the items of highest priority. Of equals, the first to come stays. */
export class Reservoir<Item> {
  private entries: Ranked<Item>[] = [];
  private limit = 0;
  /** The lowest priority that was kept at the last cut. */
  private threshold = -Infinity;

  constructor(private readonly onEvict: (count: number) => void) {}

  get capacity(): number {
    return this.limit;
  }

  get size(): number {
    return Math.min(this.entries.length, this.limit);
  }

  resize(capacity: number): void {
    this.limit = capacity;
    this.cut();
  }

  /** Ask before building an item: most of them need never be built. */
  wants(priority: number): boolean {
    return priority > this.threshold;
  }

  add(item: Item, priority: number): void {
    const size = this.entries.push({ item, priority });
    if (size === this.limit || size >= this.limit * OVERFILL) this.cut();
  }

  drain(): Ranked<Item>[] {
    this.cut();
    const { entries } = this;
    this.entries = [];
    this.cut();
    return entries;
  }

  private cut(): void {
    const { entries, limit } = this;
    if (entries.length < limit) {
      this.threshold = -Infinity;
      return;
    }
    this.onEvict(entries.length - limit);
    entries.sort(byPriority).length = limit;
    this.threshold = entries.at(-1)?.priority ?? Infinity;
  }
}
