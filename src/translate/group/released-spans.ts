import type { IdHash } from './id-hash';

const FIRST_SLOTS = 16;
const NONE = -1;

/**
 * When the latest few spans to be released had ended. They are in a ring outside the heap: as
 * objects, each would live just long enough for the garbage collector to move it twice.
 */
export class ReleasedSpans {
  private highs = new Int32Array(0);
  private lows = this.highs;
  private endsMs = new Float64Array(0);
  /** The latest slot in each bucket. */
  private buckets = this.highs;
  /** For each slot, the one before it in its bucket. A link to a slot that was reused is stale. */
  private earlier = this.highs;
  private size = 0;
  private next = 0;
  /** The newest, which are put in their buckets only when one is looked for. Most never are. */
  private unfiled = 0;

  constructor(private limit: number) {}

  endMsOf({ high, low }: IdHash): number | undefined {
    this.fileNewest();
    let lastAge = 0;
    let slot = this.buckets[this.bucketOf(low)] ?? NONE;
    for (; slot !== NONE && this.ageOf(slot) > lastAge; slot = this.earlier[slot] ?? NONE) {
      if (this.highs[slot] === high && this.lows[slot] === low) return this.endsMs[slot];
      lastAge = this.ageOf(slot);
    }
    return undefined;
  }

  add({ high, low }: IdHash, endMs: number): void {
    if (this.size === this.endsMs.length && this.size < this.limit)
      this.rebuild(Math.min(Math.max(4 * this.size, FIRST_SLOTS), this.limit));
    if (this.limit > 0) this.put(high, low, endMs);
  }

  resize(limit: number): void {
    this.limit = limit;
    if (limit < this.endsMs.length) this.rebuild(limit);
  }

  private bucketOf(low: number): number {
    return low & (this.buckets.length - 1);
  }

  /** One for the newest. */
  private ageOf(slot: number): number {
    return this.next - slot + (slot < this.next ? 0 : this.endsMs.length);
  }

  private put(high: number, low: number, endMs: number): void {
    const { next: slot, endsMs } = this;
    this.highs[slot] = high;
    this.lows[slot] = low;
    endsMs[slot] = endMs;
    this.next = slot + 1 === endsMs.length ? 0 : slot + 1;
    if (this.size < endsMs.length) this.size++;
    if (this.unfiled < this.size) this.unfiled++;
  }

  private fileNewest(): void {
    const { buckets, earlier, lows, next } = this;
    for (; this.unfiled > 0; this.unfiled--) {
      const slot = slotOf(this.unfiled, next, lows.length);
      const bucket = this.bucketOf(lows[slot] ?? 0);
      earlier[slot] = buckets[bucket] ?? NONE;
      buckets[bucket] = slot;
    }
  }

  private rebuild(slots: number): void {
    const { highs, lows, endsMs, size, next } = this;
    this.highs = new Int32Array(slots);
    this.lows = new Int32Array(slots);
    this.earlier = new Int32Array(slots);
    this.endsMs = new Float64Array(slots);
    this.buckets = new Int32Array(2 ** Math.ceil(Math.log2(2 * slots + 1))).fill(NONE);
    this.size = this.next = this.unfiled = 0;
    for (let age = Math.min(size, slots); age > 0; age--) {
      const slot = slotOf(age, next, endsMs.length);
      this.put(highs[slot] ?? 0, lows[slot] ?? 0, endsMs[slot] ?? 0);
    }
  }
}

const slotOf = (age: number, next: number, slots: number): number => (next - age + slots) % slots;
