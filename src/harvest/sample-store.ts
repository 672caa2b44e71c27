import { LIMITS } from '../apm/limits';
import type { Tally } from '../support/ledger';
import { batchesOf, type Batch, type BatchFormat } from './batch';
import { readJson, type Json } from './deferred-json';
import { Reservoir, type Ranked } from './reservoir';

export interface SampleFormat extends Pick<BatchFormat<never>, 'method' | 'ledger' | 'delivered'> {
  envelope(
    runIdJson: string,
    seen: number,
    capacity: number,
  ): readonly [head: string, tail: string];
}

/** The envelope `[RUN, META, [items]]`. An unlimited store reports room for just what it saw. */
export function eventEnvelope(
  runIdJson: string,
  seen: number,
  capacity: number,
): readonly [string, string] {
  const meta = { reservoir_size: Number.isFinite(capacity) ? capacity : seen, events_seen: seen };
  return [`[${runIdJson},${JSON.stringify(meta)},`, ']'];
}

/** The items of one method that have the highest priority, as JSON or as the way to make it. */
export class SampleStore {
  private readonly reservoir: Reservoir<Json>;
  private readonly sampledOut: Tally;
  private seen = 0;

  constructor(private readonly format: SampleFormat) {
    this.sampledOut = format.ledger.tally('sampled_out', format.method);
    this.reservoir = new Reservoir(() => this.sampledOut.add());
  }

  get size(): number {
    return this.reservoir.size;
  }

  get capacity(): number {
    return this.reservoir.capacity;
  }

  resize(capacity: number): void {
    this.reservoir.resize(capacity);
  }

  /** Whether an item wins a place. If so, build it and `keep` it. */
  offer(priority: number): boolean {
    if (this.capacity === 0) return false;
    this.seen += 1;
    return this.compete(priority);
  }

  keep(priority: number, item: unknown): void {
    this.keepJson(priority, JSON.stringify(item));
  }

  keepJson(priority: number, json: Json): void {
    this.reservoir.add(json, priority);
  }

  take(): Batch[] {
    const { format, capacity, seen } = this;
    this.seen = 0;
    const batches = batchesOf<Ranked<Json>>(
      {
        ...format,
        envelope: (run, seenInBatch) => format.envelope(run, seenInBatch, capacity),
        // Kept, so that a retry does not count the item's dropped attributes again.
        json: (entry) => (entry.item = readJson(entry.item)),
        putBack: (entries, seenInBatch) => {
          this.seen += seenInBatch;
          for (const { item, priority } of entries)
            if (this.compete(priority)) this.reservoir.add(item, priority);
        },
      },
      this.reservoir.drain(),
      seen,
    );
    return batches.flatMap(
      (batch) => (batch.size >= LIMITS.eventsPerRequest && batch.split()) || batch,
    );
  }

  private compete(priority: number): boolean {
    if (this.reservoir.wants(priority)) return true;
    this.sampledOut.add();
    return false;
  }
}
