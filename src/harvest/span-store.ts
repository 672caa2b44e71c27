import type { Segment } from '../apm/segment';
import type { Transaction } from '../apm/transaction';
import type { Tally } from '../support/ledger';
import { batchesOf, type Batch } from './batch';
import { mayWait, readJson, type Json } from './deferred-json';
import { byPriority, OVERFILL } from './reservoir';
import { eventEnvelope, type SampleFormat } from './sample-store';

/** The share of the reservoir that failed transactions can claim, and likewise the slowest. */
const RESERVED_SHARE = 0.1;

/** One transaction's spans. They are kept or dropped together, so no tree has holes. */
interface Group {
  readonly priority: number;
  readonly durationMs: number;
  readonly failed: boolean;
  readonly size: number;
  /** Each span, with its links and events behind it. */
  readonly spans: () => readonly Json[];
}

interface Row {
  readonly group: Group;
  readonly json: Json;
}

/** What a transaction has to beat in one of the three contests, once that is full. */
interface Thresholds {
  readonly priority: number;
  readonly failedPriority: number;
  readonly durationMs: number;
}

const OPEN: Thresholds = { priority: -Infinity, failedPriority: -Infinity, durationMs: -Infinity };

/** Span events by priority, with places reserved for the failed and the slowest transactions. */
export class SpanStore {
  /** Spans held. It can exceed the capacity a little between two cuts. */
  size = 0;
  private groups: Group[] = [];
  private capacity = 0;
  private thresholds = OPEN;
  private seen = 0;
  private readonly sampledOut: Tally;

  constructor(private readonly format: Omit<SampleFormat, 'envelope'>) {
    this.sampledOut = format.ledger.tally('sampled_out', format.method);
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.cut();
  }

  offer(
    transaction: Transaction,
    toJson: (segment: Segment, transaction: Transaction) => string,
  ): void {
    if (this.capacity === 0) return;
    const { priority, root, errors, segments } = transaction;
    const { thresholds } = this;
    const failed = errors.length > 0 && errors.some((error) => !error.expected);
    const hasChance =
      this.size + segments.length <= this.capacity ||
      priority > thresholds.priority ||
      root.durationMs > thresholds.durationMs ||
      (failed && priority > thresholds.failedPriority);
    this.seen += segments.length;
    if (hasChance && segments.length <= this.capacity) {
      this.add({
        priority,
        durationMs: root.durationMs,
        failed,
        size: segments.length,
        spans: spansOf(transaction, toJson),
      });
    } else {
      this.sampledOut.count += segments.length;
    }
  }

  take(): Batch[] {
    this.cut();
    const { format, seen, capacity, groups } = this;
    this.groups = [];
    this.size = this.seen = 0;
    this.thresholds = OPEN;
    return batchesOf<Row>(
      {
        ...format,
        envelope: (run, seenInBatch) => eventEnvelope(run, seenInBatch, capacity),
        json: (row) => readJson(row.json),
        putBack: (rows, seenInBatch) => this.putBack(rows, seenInBatch),
      },
      groups.flatMap((group) => group.spans().map((json) => ({ group, json }))),
      seen,
    );
  }

  private add(group: Group): void {
    this.groups.push(group);
    this.size += group.size;
    if (this.size > this.capacity * OVERFILL) this.cut();
  }

  /** Keeps the winners of the two reserves, and then as many of the others as still fit. */
  private cut(): void {
    this.thresholds = OPEN;
    const { capacity } = this;
    if (this.size <= capacity) return;
    const reserve = capacity * RESERVED_SHARE;
    const kept = new Set<Group>();
    let room = capacity;
    const keep = (group: Group): boolean => {
      if (kept.has(group)) return true;
      if (group.size > room) return false;
      kept.add(group);
      room -= group.size;
      return true;
    };
    /** Gives the group that fills the reserve. That one may overrun it, up to half of the whole. */
    const fillReserve = (ranking: readonly Group[]): Group | undefined => {
      let left = reserve;
      return ranking.find(
        (group) => group.size <= capacity / 2 && keep(group) && (left -= group.size) <= 0,
      );
    };

    const ranking = this.groups.sort(byPriority);
    const lastFailed = fillReserve(ranking.filter((group) => group.failed));
    const lastSlow = fillReserve(ranking.toSorted((a, b) => b.durationMs - a.durationMs));
    // That a large transaction did not fit says nothing of the chances of the next.
    const firstLoser = ranking
      .filter((group) => !keep(group))
      .find((group) => group.size <= reserve);
    this.thresholds = {
      priority: firstLoser?.priority ?? -Infinity,
      failedPriority: lastFailed?.priority ?? -Infinity,
      durationMs: lastSlow?.durationMs ?? -Infinity,
    };
    this.groups = ranking.filter((group) => kept.has(group));
    this.sampledOut.count += this.size - (capacity - room);
    this.size = capacity - room;
  }

  private putBack(rows: readonly Row[], seen: number): void {
    this.seen += seen;
    const spansByGroup = new Map<Group, Json[]>();
    for (const { group, json } of rows) {
      const spans = spansByGroup.get(group) ?? [];
      spans.push(json);
      spansByGroup.set(group, spans);
    }
    for (const [group, spans] of spansByGroup)
      this.add({ ...group, size: spans.length, spans: written(spans) });
  }
}

function spansOf(
  transaction: Transaction,
  toJson: (segment: Segment, transaction: Transaction) => string,
): Group['spans'] {
  const { segments, heldBytes } = transaction;
  if (mayWait(heldBytes / segments.length))
    return () => segments.map((segment) => () => toJson(segment, transaction));
  return written(segments.map((segment) => toJson(segment, transaction)));
}

/** A function of its own, so that the closure holds nothing of the transaction. */
function written(spans: readonly Json[]): Group['spans'] {
  return () => spans;
}
