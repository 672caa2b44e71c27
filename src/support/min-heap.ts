/** A binary heap in a plain array, with the lowest priority at index 0. */

interface Prioritised {
  readonly priority: number;
}

/** Moves an entry up from `from`, its place or a hole, to where it belongs. */
export function raise<Entry extends Prioritised>(heap: Entry[], entry: Entry, from: number): void {
  let index = from;
  while (index > 0) {
    const parentIndex = (index - 1) >> 1;
    const parent = heap[parentIndex];
    if (!parent || parent.priority <= entry.priority) break;
    heap[index] = parent;
    index = parentIndex;
  }
  heap[index] = entry;
}

export function heapify(entries: Prioritised[]): void {
  entries.forEach((entry, index) => raise(entries, entry, index));
}

export function dropLowest(heap: Prioritised[]): void {
  const last = heap.pop();
  if (!last || heap.length === 0) return;
  // The hole sinks to the bottom, which is where the last entry most likely belongs.
  let hole = 0;
  for (let left; (left = heap[2 * hole + 1]);) {
    const right = heap[2 * hole + 2];
    const child = right && right.priority < left.priority ? right : left;
    heap[hole] = child;
    hole = 2 * hole + (child === left ? 1 : 2);
  }
  raise(heap, last, hole);
}
