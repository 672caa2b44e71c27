import { MinHeap } from '../../support/min-heap';
import { Queue } from '../../support/queue';

/** Gives items in their order of arrival, though some are added only after later ones. */
export class ArrivalQueue<Item extends { readonly arrivedMs: number }> {
  private readonly inOrder = new Queue<Item>();
  private readonly belated = new MinHeap<Item>();
  private latestMs = -Infinity;

  get size(): number {
    return this.inOrder.size + this.belated.size;
  }

  push(item: Item): void {
    if (item.arrivedMs < this.latestMs && this.inOrder.size > 0) {
      this.belated.push(item, item.arrivedMs);
    } else {
      this.latestMs = item.arrivedMs;
      this.inOrder.push(item);
    }
  }

  peek(): Item | undefined {
    const next = this.inOrder.peek();
    const belated = this.belated.lowest();
    return belated && belated.arrivedMs < (next?.arrivedMs ?? Infinity) ? belated : next;
  }

  shift(): Item | undefined {
    const first = this.peek();
    if (first === this.inOrder.peek()) this.inOrder.shift();
    else this.belated.dropLowest();
    return first;
  }
}
