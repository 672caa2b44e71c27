/** A binary heap. Its items stay in order of arrival until the lowest is first asked for. */
export class MinHeap<Item> {
  private readonly items: Item[] = [];
  /** Apart from the items, which would each be a cache miss to compare. */
  private readonly priorities: number[] = [];
  private isOrdered = false;

  get size(): number {
    return this.items.length;
  }

  push(item: Item, priority: number): void {
    this.items.push(item);
    this.priorities.push(priority);
    if (this.isOrdered) this.raise(item, priority, this.size - 1);
  }

  lowest(): Item | undefined {
    if (!this.isOrdered) this.order();
    return this.items[0];
  }

  lowestPriority(): number {
    if (!this.isOrdered) this.order();
    return this.priorityAt(0);
  }

  dropLowest(): void {
    if (!this.isOrdered) this.order();
    const item = this.items.pop() as Item;
    const priority = this.priorities.pop() ?? Infinity;
    const { size } = this;
    if (size === 0) return;
    // The hole sinks to the bottom, which is where the last item most likely belongs.
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && this.priorityAt(child + 1) < this.priorityAt(child)) child++;
      this.move(child, hole);
      hole = child;
    }
    this.raise(item, priority, hole);
  }

  /** Takes all out. */
  drain(): Item[] {
    this.priorities.length = 0;
    this.isOrdered = false;
    return this.items.splice(0);
  }

  private priorityAt(index: number): number {
    return this.priorities[index] ?? Infinity;
  }

  private order(): void {
    this.isOrdered = true;
    this.items.forEach((item, index) => this.raise(item, this.priorityAt(index), index));
  }

  /** Moves an item up from `from`, its place or a hole, to where it belongs. */
  private raise(item: Item, priority: number, from: number): void {
    let index = from;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (this.priorityAt(parent) <= priority) break;
      this.move(parent, index);
      index = parent;
    }
    this.items[index] = item;
    this.priorities[index] = priority;
  }

  private move(from: number, to: number): void {
    this.items[to] = this.items[from] as Item;
    this.priorities[to] = this.priorityAt(from);
  }
}
