/** Why data did not reach New Relic. docs/limits.md explains each reason. */
export type LossReason =
  | 'sampled_out'
  | 'over_limit'
  | 'too_large'
  | 'invalid'
  | 'rejected'
  | 'disconnected'
  | 'shutdown'
  | 'never_ended'
  | 'internal_error';

/** Counts of items by kind: a collector method such as `metric_data`, or `spans`, `attributes`, … */
export type Counts = Record<string, number>;

export interface DeliveryStats {
  readonly delivered: Counts;
  readonly dropped: Partial<Record<LossReason, Counts>>;
  /** Sent whole without a reply, and kept: the collector may have received these twice. */
  readonly possiblyRepeated: Counts;
}

export type Outcome = LossReason | 'delivered' | 'possibly_repeated';

/** A running total. Hot paths keep one and add to it, to skip the look-up. */
export interface Tally {
  count: number;
}

interface Entry extends Tally {
  readonly outcome: Outcome;
  readonly kind: string;
  reported: number;
}

/** Accounts for what became of the data. Kinds come from our code, so it stays small. */
export class Ledger {
  private readonly entries = new Map<string, Entry>();

  tally(outcome: Outcome, kind: string): Tally {
    const key = `${outcome}/${kind}`;
    const entry = this.entries.get(key) ?? { outcome, kind, count: 0, reported: 0 };
    this.entries.set(key, entry);
    return entry;
  }

  add(outcome: Outcome, kind: string, count = 1): void {
    this.tally(outcome, kind).count += count;
  }

  /** What was added since the last call. */
  takeUnreported(): [outcome: Outcome, kind: string, count: number][] {
    return [...this.entries.values()]
      .filter((entry) => entry.count > entry.reported)
      .map((entry) => {
        const count = entry.count - entry.reported;
        entry.reported = entry.count;
        return [entry.outcome, entry.kind, count];
      });
  }

  /** The sum of several ledgers, as users read it. */
  static stats(ledgers: Iterable<Ledger>): DeliveryStats {
    const stats: DeliveryStats = { delivered: {}, dropped: {}, possiblyRepeated: {} };
    const countsOf = (outcome: Outcome): Counts => {
      if (outcome === 'delivered') return stats.delivered;
      if (outcome === 'possibly_repeated') return stats.possiblyRepeated;
      return (stats.dropped[outcome] ??= {});
    };
    for (const ledger of ledgers) {
      for (const { outcome, kind, count } of ledger.entries.values()) {
        if (count === 0) continue;
        const counts = countsOf(outcome);
        counts[kind] = (counts[kind] ?? 0) + count;
      }
    }
    return stats;
  }
}
