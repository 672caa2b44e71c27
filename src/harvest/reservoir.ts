import { MinHeap, type Ranked } from '../support/min-heap';

const onePlace = (): number => 1;

/**
 * Keeps the items of highest priority, as many as it takes to fill its places. A newcomer has to
 * beat the lowest. They are in order of arrival until it is full.
 */
export class Reservoir<Item> {
  private readonly heap = new MinHeap<Item>();
  private limit = 0;
  private taken = 0;
  /** The priority to beat. */
  private threshold = Infinity;

  constructor(
    private readonly onEvict: (item: Item) => void,
    private readonly placesOf: (item: Item) => number = onePlace,
  ) {}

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

  add(item: Item, priority: number): void {
    this.heap.push(item, priority);
    this.taken += this.placesOf(item);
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
    for (let lowest; (lowest = heap.lowest()) !== undefined;) {
      const places = this.placesOf(lowest);
      if (this.taken - places < limit) break;
      heap.dropLowest();
      this.taken -= places;
      this.onEvict(lowest);
    }
    this.threshold = heap.lowestPriority();
  }
}
