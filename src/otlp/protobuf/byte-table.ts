import type { Wire } from './wire';

const SLOT_BITS = 11;
const SLOTS = 2 ** SLOT_BITS;
const WORD_BYTES = 4;
const GOLDEN_RATIO = 0x9e3779b1;

/**
 * What short runs of bytes were lately decoded to. Names and most attributes repeat, and comparing
 * a few words costs far less than decoding them. A newcomer takes over its slot.
 */
export class ByteTable<Value> {
  private readonly values = new Array<Value | undefined>(SLOTS).fill(undefined);
  private readonly lengths = new Uint8Array(SLOTS);
  private readonly words: Int32Array;
  private readonly slotWords: number;

  /** @param maxBytes A multiple of four, below 256. */
  constructor(private readonly maxBytes: number) {
    this.slotWords = maxBytes / WORD_BYTES;
    this.words = new Int32Array(SLOTS * this.slotWords);
  }

  /** For the bytes from the cursor to `end`. If they are known, it moves past them. */
  take(wire: Wire, end: number): Value | undefined {
    const { view, position: start } = wire;
    if (!this.fits(end - start)) return undefined;
    const slot = slotOf(view, start, end);
    if (this.lengths[slot] !== end - start) return undefined;
    const { words } = this;
    // The last word may overlap the one before it.
    const lastAt = end - WORD_BYTES;
    let word = slot * this.slotWords;
    for (let at = start; at < lastAt; at += WORD_BYTES)
      if (words[word++] !== view.getInt32(at, true)) return undefined;
    if (words[word] !== view.getInt32(lastAt, true)) return undefined;
    wire.position = end;
    return this.values[slot];
  }

  /** For the bytes from `start` to the cursor. */
  remember({ view, position: end }: Wire, start: number, value: Value): void {
    if (!this.fits(end - start)) return;
    const { words } = this;
    const slot = slotOf(view, start, end);
    const lastAt = end - WORD_BYTES;
    let word = slot * this.slotWords;
    for (let at = start; at < lastAt; at += WORD_BYTES) words[word++] = view.getInt32(at, true);
    words[word] = view.getInt32(lastAt, true);
    this.lengths[slot] = end - start;
    this.values[slot] = value;
  }

  private fits(length: number): boolean {
    return length >= WORD_BYTES && length <= this.maxBytes;
  }
}

function slotOf(view: DataView, start: number, end: number): number {
  const lastAt = end - WORD_BYTES;
  let hash = view.getInt32(lastAt, true);
  for (let at = start; at < lastAt; at += WORD_BYTES)
    hash = (Math.imul(hash, 33) + view.getInt32(at, true)) | 0;
  return Math.imul(hash ^ (hash >>> 15), GOLDEN_RATIO) >>> (32 - SLOT_BITS);
}
