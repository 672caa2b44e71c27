import { MinHeap } from '../support/min-heap';

export class Ranked<Item> {
  constructor(
    public item: Item,
    readonly priority: number,
    readonly places: number,
  ) {}
}

/**
 * Keeps the items of highest priority, as many as it takes to fill its places. A newcomer has to
 * beat the lowest. They are in order of arrival until it is full.
 */
export class Reservoir<Item> {
  private readonly heap = new MinHeap<Ranked<Item>>();
  private limit = 0;
  private taken = 0;
  /** The priority to beat. */
  private threshold = Infinity;

  constructor(private readonly onEvict: (item: Item) => void) {}

  get capacity(): number {
    return this.limit;
  }

  get size(): number {
    return this.heap.size;
  }

  resize(capacity: number): void {
    this.limit = capacity;
    this.evict();
  }

  /** Ask before building an item: most of them need never be built. */
  wants(priority: number): boolean {
    return priority > this.threshold;
  }

  add(item: Item, priority: number, places = 1): void {
    this.heap.push(new Ranked(item, priority, places), priority);
    this.taken += places;
    this.evict();
  }

  drain(): Ranked<Item>[] {
    const entries = this.heap.drain();
    this.taken = 0;
    this.evict();
    return entries;
  }

  private evict(): void {
    const { heap, limit } = this;
    this.threshold = -Infinity;
    if (this.taken < limit) return;
    for (let lowest; (lowest = heap.lowest()) && this.taken - lowest.places >= limit;) {
      heap.dropLowest();
      this.taken -= lowest.places;
      this.onEvict(lowest.item);
    }
    this.threshold = heap.lowestPriority();
  }
}
