import type { Fingerprint } from './fingerprint';

const FIRST_SLOTS = 32;
const MAX_SLOTS = 2 ** 19;
const MAX_LOAD = 0.7;

/** Open addressing, two words a slot. The low word of an entry is odd, so zero means empty. */
class Generation {
  readonly words: Int32Array;
  private count = 0;

  constructor(readonly slots: number) {
    this.words = new Int32Array(2 * slots);
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  get isFull(): boolean {
    return this.count >= this.slots * MAX_LOAD;
  }

  has(high: number, low: number): boolean {
    return this.words[this.find(high, low) + 1] !== 0;
  }

  /** False if it was there. */
  add(high: number, low: number): boolean {
    const at = this.find(high, low);
    if (this.words[at + 1] !== 0) return false;
    this.words[at] = high;
    this.words[at + 1] = low;
    this.count++;
    return true;
  }

  grown(): Generation {
    const larger = new Generation(2 * this.slots);
    for (let at = 0; at < this.words.length; at += 2) {
      const low = this.words[at + 1] ?? 0;
      if (low !== 0) larger.add(this.words[at] ?? 0, low);
    }
    return larger;
  }

  emptied(): this {
    this.words.fill(0);
    this.count = 0;
    return this;
  }

  private find(high: number, low: number): number {
    const { words } = this;
    const mask = words.length - 1;
    let at = (high << 1) & mask;
    while (words[at + 1] !== 0 && (words[at + 1] !== low || words[at] !== high))
      at = (at + 2) & mask;
    return at;
  }
}

/** The latest fingerprints, outside the heap, so that the garbage collector has no work with them. */
export class Seen {
  private newer = new Generation(FIRST_SLOTS);
  private older = new Generation(FIRST_SLOTS);

  constructor(private readonly mayGrow: () => boolean) {}

  /** With the room for its next generation, which it takes without asking. */
  get bytes(): number {
    return 2 * Math.max(this.newer.words.byteLength, this.older.words.byteLength);
  }

  get isEmpty(): boolean {
    return this.newer.isEmpty && this.older.isEmpty;
  }

  /** False if it has been seen. */
  add({ high, low }: Fingerprint): boolean {
    if (this.older.has(high, low | 1) || !this.newer.add(high, low | 1)) return false;
    if (this.newer.isFull) this.makeRoom();
    return true;
  }

  /** Forgets what was added before the previous call. */
  age(): void {
    this.older = this.newer;
    this.newer = new Generation(FIRST_SLOTS);
  }

  private makeRoom(): void {
    const { newer, older } = this;
    // Whatever the room, a few new entries must not push out a large older generation.
    if (newer.slots < older.slots || (newer.slots < MAX_SLOTS && this.mayGrow())) {
      this.newer = newer.grown();
    } else {
      this.newer = older.slots === newer.slots ? older.emptied() : new Generation(newer.slots);
      this.older = newer;
    }
  }
}
