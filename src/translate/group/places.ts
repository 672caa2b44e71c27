import { Queue } from '../../support/queue';
import { hashOf, type IdHash, SEED } from './id-hash';

const FIRST_BUCKETS = 32;
/** Once it has these it keeps them, or it would shrink and grow again with every few traces. */
const KEPT_BUCKETS = 512;

/** What is known of a span id in a trace, before its span has come, while it is held, and after. */
export interface Place<Node> extends IdHash {
  readonly traceId: string;
  /** Nothing, in the place of the trace as a whole. */
  readonly spanId: string | undefined;
  node: Node | undefined;
  /** In no order. */
  children: Node[] | undefined;
  /** The outermost layer of the latest request that it made. */
  request: Node | undefined;
  /** Its span's end, once that has been released. For a trace, that of any of its spans. */
  releasedEndMs: number | undefined;
  /** When the first message under it started. */
  firstMessageMs: number | undefined;
  uses: number;
  nextInBucket: Place<Node> | undefined;
}

function newPlace<Node>(
  traceId: string,
  spanId: string | undefined,
  { high, low }: IdHash,
): Place<Node> {
  return {
    traceId,
    spanId,
    high,
    low,
    node: undefined,
    children: undefined,
    request: undefined,
    releasedEndMs: undefined,
    firstMessageMs: undefined,
    uses: 0,
    nextInBucket: undefined,
  };
}

/**
 * Keeps each place for as long as it is in use. A span looks its places up once and keeps them:
 * with a `Map` for each question, keyed by the two ids joined, grouping took half of a span's cost.
 */
export class Places<Node> {
  private buckets = new Array<Place<Node> | undefined>(FIRST_BUCKETS).fill(undefined);
  private size = 0;

  useTrace(traceId: string): Place<Node> {
    return this.use(traceId, undefined, hashOf(traceId, SEED));
  }

  hasTrace(traceId: string, hash: IdHash): boolean {
    return this.find(traceId, undefined, hash) !== undefined;
  }

  useSpan(trace: Place<Node>, spanId: string): Place<Node> {
    return this.use(trace.traceId, spanId, hashOf(spanId, trace));
  }

  /** Saves the look-up, for a place that is in use. */
  useAgain(place: Place<Node>): Place<Node> {
    place.uses++;
    return place;
  }

  /** Ends one use. */
  leave(place: Place<Node>): void {
    if (--place.uses > 0) return;
    const bucket = place.low & (this.buckets.length - 1);
    let previous = this.buckets[bucket];
    if (previous === place) this.buckets[bucket] = place.nextInBucket;
    else {
      while (previous && previous.nextInBucket !== place) previous = previous.nextInBucket;
      if (previous) previous.nextInBucket = place.nextInBucket;
    }
    place.nextInBucket = undefined;
    if (--this.size * 16 < this.buckets.length && this.buckets.length > KEPT_BUCKETS)
      this.resize(this.buckets.length / 2);
  }

  private find(traceId: string, spanId: string | undefined, hash: IdHash): Place<Node> | undefined {
    let place = this.buckets[hash.low & (this.buckets.length - 1)];
    while (
      place &&
      !(place.low === hash.low && place.spanId === spanId && place.traceId === traceId)
    )
      place = place.nextInBucket;
    return place;
  }

  private use(traceId: string, spanId: string | undefined, hash: IdHash): Place<Node> {
    let place = this.find(traceId, spanId, hash);
    if (!place) {
      if (++this.size * 2 > this.buckets.length) this.resize(this.buckets.length * 2);
      this.link((place = newPlace(traceId, spanId, hash)));
    }
    place.uses++;
    return place;
  }

  private resize(length: number): void {
    const before = this.buckets;
    this.buckets = new Array<Place<Node> | undefined>(length).fill(undefined);
    for (let place of before) {
      while (place) {
        const next = place.nextInBucket;
        this.link(place);
        place = next;
      }
    }
  }

  private link(place: Place<Node>): void {
    const bucket = place.low & (this.buckets.length - 1);
    place.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = place;
  }
}

/** Keeps the latest few places in use. */
export class RecentPlaces<Node> {
  private readonly queue = new Queue<Place<Node>>();

  constructor(
    private readonly places: Places<Node>,
    private size: number,
  ) {}

  add(place: Place<Node>): void {
    place.uses++;
    this.queue.push(place);
    this.resize(this.size);
  }

  resize(size: number): void {
    this.size = size;
    for (let oldest; this.queue.size > size && (oldest = this.queue.shift());)
      this.places.leave(oldest);
  }
}
