import type { Batch } from '../harvest/batch';
import type { Sample } from '../harvest/harvest';

/** Keeps a store within its limit for a period, though it is emptied before the period's end. */
export class Ration {
  private takenEarly = 0;

  constructor(private readonly store: Sample) {}

  private get placesLeft(): number {
    return Math.max(this.store.capacity - this.takenEarly, 0);
  }

  /** At the end of the period. */
  take(): Batch[] {
    if (this.takenEarly === 0) return this.store.take();
    const batches = this.within(this.placesLeft, () => this.store.take());
    this.takenEarly = 0;
    return batches;
  }

  /**
   * Drops nothing while the period is within its limit. A store that would reach it gets half of
   * the places left, so that the rest of the period has some too.
   */
  takeEarly(): Batch[] {
    const { store, placesLeft } = this;
    if (placesLeft < 2) return this.within(placesLeft, () => []);
    const places = store.size < placesLeft ? store.capacity : Math.floor(placesLeft / 2);
    const batches = this.within(places, () => store.take());
    for (const { size } of batches) this.takenEarly += size;
    return batches.map((batch) => this.refundable(batch));
  }

  /** What is put back has not used its places. */
  private refundable(batch: Batch): Batch {
    return {
      method: batch.method,
      get size() {
        return batch.size;
      },
      json: (runId, onUnreadable) => batch.json(runId, onUnreadable),
      split: () => {
        const halves = batch.split();
        return halves && [this.refundable(halves[0]), this.refundable(halves[1])];
      },
      delivered: () => batch.delivered(),
      drop: (reason) => batch.drop(reason),
      putBack: () => {
        this.takenEarly = Math.max(this.takenEarly - batch.size, 0);
        batch.putBack();
      },
    };
  }

  /** Samples out all but the best, and then takes. */
  private within(places: number, take: () => Batch[]): Batch[] {
    const { store } = this;
    const { capacity } = store;
    store.resize(places);
    const batches = take();
    store.resize(capacity);
    return batches;
  }
}
