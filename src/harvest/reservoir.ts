export interface Ranked<Item> {
  readonly priority: number;
  readonly weight: number;
  readonly item: Item;
}

/** Keeps the items of highest priority whose weights fit. Of equals, the first to come stays. */
export class Reservoir<Item> {
  /** In order of arrival until it first fills; from then on a heap with the lowest on top. */
  private entries: Ranked<Item>[] = [];
  private isHeap = false;
  private weight = 0;
  private limit = 0;

  constructor(private readonly onEvict: (item: Item) => void) {}

  get capacity(): number {
    return this.limit;
  }

  get size(): number {
    return this.weight;
  }

  resize(capacity: number): void {
    this.limit = capacity;
    this.makeRoom(Infinity, 0);
  }

  /** Evicts what it takes for such an item to fit, or else nothing. Build the item only on true. */
  makeRoom(priority: number, weight = 1): boolean {
    if (this.weight + weight <= this.limit) return true;
    if (weight > this.limit) return false;
    this.heapify();
    if (!this.outranksLowest(priority)) return false;

    const displaced: Ranked<Item>[] = [];
    while (this.weight + weight > this.limit && this.outranksLowest(priority))
      displaced.push(this.popLowest());
    const fits = this.weight + weight <= this.limit;
    for (const entry of displaced) {
      if (fits) this.onEvict(entry.item);
      else this.add(entry.item, entry.priority, entry.weight);
    }
    return fits;
  }

  /** Follows a successful `makeRoom`. */
  add(item: Item, priority: number, weight = 1): void {
    const entry = { item, priority, weight };
    const { entries } = this;
    let index = entries.length;
    while (this.isHeap && index > 0) {
      const parentIndex = (index - 1) >> 1;
      const parent = entries[parentIndex];
      if (!parent || parent.priority <= priority) break;
      entries[index] = parent;
      index = parentIndex;
    }
    entries[index] = entry;
    this.weight += weight;
  }

  drain(): Ranked<Item>[] {
    const { entries } = this;
    this.entries = [];
    this.isHeap = false;
    this.weight = 0;
    return entries;
  }

  private outranksLowest(priority: number): boolean {
    return priority > (this.entries[0]?.priority ?? Infinity);
  }

  private popLowest(): Ranked<Item> {
    const [lowest] = this.entries;
    const last = this.entries.pop();
    if (!lowest || !last) throw new RangeError('the reservoir is empty');
    if (last !== lowest) this.sink(last, 0);
    this.weight -= lowest.weight;
    return lowest;
  }

  private heapify(): void {
    if (this.isHeap) return;
    this.isHeap = true;
    for (let index = (this.entries.length >> 1) - 1; index >= 0; index--) {
      const entry = this.entries[index];
      if (entry) this.sink(entry, index);
    }
  }

  private sink(entry: Ranked<Item>, from: number): void {
    const { entries } = this;
    let index = from;
    for (let next = 2 * index + 1; next < entries.length; next = 2 * index + 1) {
      let child = entries[next];
      const sibling = next + 1 < entries.length ? entries[next + 1] : undefined;
      if (child && sibling && sibling.priority < child.priority) {
        child = sibling;
        next += 1;
      }
      if (!child || child.priority >= entry.priority) break;
      entries[index] = child;
      index = next;
    }
    entries[index] = entry;
  }
}
