import { LIMITS } from '../apm/limits';
import type { MetricSummary } from '../apm/records';
import type { Ledger, Tally } from '../support/ledger';
import { batchesOf, type Batch } from './batch';
import { Fractions } from './fractions';
import { Timeslice } from './timeslice';

/** How full the table may be for a new name to get in. */
export const ROOM = {
  detail: LIMITS.timeslices,
  /** A flood of segment names must not push out the transactions themselves. */
  transaction: LIMITS.timeslices * 1.5,
  rollUp: Infinity,
} as const;

interface Entry {
  readonly name: string;
  readonly scope: string | undefined;
  readonly room: number;
  readonly timeslice: Timeslice;
}

/** Stands in for every timeslice that found no room, and counts what it is given. */
class Overflow extends Timeslice {
  constructor(private readonly lost: Tally) {
    super();
  }

  override record(): void {
    this.lost.add();
  }

  override increment(): void {
    this.record();
  }

  override merge({ count }: MetricSummary): void {
    this.lost.add(Math.max(count, 1));
  }
}

/** The server's `metric_name_rules`. No name means that the metric is to be ignored. */
export type RenameMetric = (name: string) => string | undefined;

/** The timeslices of the current period, by name and scope. */
export class TimesliceTable {
  private readonly entries = new Map<string, Entry>();
  private rename: RenameMetric | undefined;
  private readonly overflow: Timeslice;
  private fractions: Fractions | undefined;
  private readonly ignored = new Timeslice();

  constructor(
    private readonly ledger: Ledger,
    private startMs: number,
  ) {
    this.overflow = new Overflow(ledger.tally('over_limit', 'measurements'));
  }

  get size(): number {
    return this.entries.size;
  }

  /** The result may be kept until the next `take` or `useRules`. */
  get(name: string, room: number = ROOM.detail, scope?: string): Timeslice {
    const finalName = this.rename ? this.rename(name) : name;
    return finalName === undefined ? this.ignored : this.place(finalName, scope, room);
  }

  useRules(rename: RenameMetric | undefined): void {
    const heldNamesAreRaw = !this.rename;
    this.rename = rename;
    if (!rename || !heldNamesAreRaw) return;
    for (const { name, scope, room, timeslice } of this.drain())
      this.get(name, room, scope).merge(timeslice);
  }

  /** From now on, counts may be weighted. */
  roundCounts(): void {
    this.fractions ??= new Fractions();
  }

  startNoLaterThan(timeMs: number): void {
    this.startMs = Math.min(this.startMs, timeMs);
  }

  take(nowMs: number): Batch[] {
    const startMs = Math.min(this.startMs, nowMs);
    this.startMs = nowMs;
    const entries = this.drain();
    for (const { name, scope, timeslice } of entries) this.fractions?.round(name, scope, timeslice);
    return batchesOf<Entry>(
      {
        method: 'metric_data',
        ledger: this.ledger,
        envelope: (run) => [`[${run},${startMs / 1000},${nowMs / 1000},`, ']'],
        json: ({ name, scope, timeslice }) => JSON.stringify([{ name, scope }, timeslice.values()]),
        putBack: (entries) => {
          this.startNoLaterThan(startMs);
          // Twice the room, because new names came in while these were away.
          for (const { name, scope, room, timeslice } of entries)
            this.place(name, scope, room, 2).merge(timeslice);
        },
      },
      entries,
    );
  }

  private drain(): Entry[] {
    const entries = [...this.entries.values()].filter((entry) => !entry.timeslice.isEmpty);
    this.entries.clear();
    return entries;
  }

  private place(name: string, scope: string | undefined, room: number, stretch = 1): Timeslice {
    const key = scope === undefined ? name : `${name}\0${scope}`;
    const known = this.entries.get(key);
    if (known) return known.timeslice;
    if (this.entries.size >= room * stretch) return this.overflow;
    const timeslice = new Timeslice();
    this.entries.set(key, { name, scope, room, timeslice });
    return timeslice;
  }
}
