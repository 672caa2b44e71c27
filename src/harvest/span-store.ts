import type { Segment } from '../apm/segment';
import type { Transaction } from '../apm/transaction';
import type { Tally } from '../support/ledger';
import { batchesOf, type Batch } from './batch';
import { mayWait, readJson, type Json } from './deferred-json';
import type { PayloadContext } from './payload-context';
import { Reservoir } from './reservoir';
import { eventEnvelope, type SampleFormat } from './sample-store';

/** The share of the reservoir that failed transactions can claim, and likewise the slowest. */
const RESERVED_SHARE = 0.1;

/** One transaction's spans. They are kept or dropped together, so no tree has holes. */
interface Group {
  readonly priority: number;
  readonly durationMs: number;
  readonly hasFailed: boolean;
  readonly size: number;
  /** Each span, with its links and events behind it. */
  readonly spans: () => readonly Json[];
  /** How many contests it has a place in. */
  wins: number;
}

interface Row {
  readonly group: Group;
  /** Text once it has been written, so that a retry does not count dropped attributes again. */
  json: Json;
}

/** Span events by priority, with places reserved for the failed and the slowest transactions. */
export class SpanStore {
  /** Spans held. Each contest keeps its own winners until the harvest, so it can exceed the capacity. */
  size = 0;
  capacity = 0;
  private seen = 0;
  private readonly sampledOut: Tally;
  private readonly ordinary = new Reservoir<Group>((group) => this.release(group));
  /** One of these may turn out not to fit beside the reserves, so it displaces no ordinary one. */
  private readonly large = new Reservoir<Group>((group) => this.release(group));
  private readonly failed = new Reservoir<Group>((group) => this.release(group));
  private readonly slowest = new Reservoir<Group>((group) => this.release(group));

  constructor(private readonly format: Omit<SampleFormat, 'envelope'>) {
    this.sampledOut = format.ledger.tally('sampled_out', format.method);
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.ordinary.resize(capacity);
    this.large.resize(capacity);
    this.failed.resize(capacity * RESERVED_SHARE);
    this.slowest.resize(capacity * RESERVED_SHARE);
  }

  offer(
    transaction: Transaction,
    toJson: (segment: Segment, transaction: Transaction) => string,
    context: PayloadContext,
  ): void {
    const { capacity } = this;
    if (capacity === 0) return;
    const { priority, root, errors, segments } = transaction;
    const hasFailed = errors.length > 0 && errors.some((error) => !error.expected);
    const hasChance =
      this.contestFor(segments.length).wants(priority) ||
      this.slowest.wants(root.durationMs) ||
      (hasFailed && this.failed.wants(priority));
    this.seen += segments.length;
    if (hasChance && segments.length <= capacity) {
      this.enter({
        priority,
        durationMs: root.durationMs,
        hasFailed,
        size: segments.length,
        spans: spansOf(transaction, toJson, context),
        wins: 0,
      });
    } else {
      this.sampledOut.add(segments.length);
    }
  }

  take(): Batch[] {
    const { format, seen, capacity } = this;
    const rows = this.takeWinners().flatMap((group) =>
      group.spans().map((json) => ({ group, json })),
    );
    this.sampledOut.add(this.size - rows.length);
    this.size = this.seen = 0;
    return batchesOf<Row>(
      {
        ...format,
        envelope: (run, seenInBatch) => eventEnvelope(run, seenInBatch, capacity),
        json: (row) => (row.json = readJson(row.json)),
        putBack: (rows, seenInBatch) => this.putBack(rows, seenInBatch),
      },
      rows,
      seen,
    );
  }

  private contestFor(size: number): Reservoir<Group> {
    return size > this.capacity * RESERVED_SHARE ? this.large : this.ordinary;
  }

  private enter(group: Group): void {
    const { priority, durationMs, hasFailed, size } = group;
    // It is held here meanwhile, so that losing one contest does not release it before the next.
    group.wins = 1;
    this.size += size;
    if (size <= this.capacity) compete(this.contestFor(size), group, priority);
    // The last winner may overrun a reserve, up to half of the whole.
    if (size <= this.capacity / 2) {
      compete(this.slowest, group, durationMs);
      if (hasFailed) compete(this.failed, group, priority);
    }
    this.release(group);
  }

  private release(group: Group): void {
    if (--group.wins > 0) return;
    this.size -= group.size;
    this.sampledOut.add(group.size);
  }

  /** The winners of the two reserves, and then as many of the others as still fit. */
  private takeWinners(): Group[] {
    const others = [...this.ordinary.drain(), ...this.large.drain()];
    const [failed, slowest] = [this.failed.drain(), this.slowest.drain()];
    let room = this.capacity;
    const ranking =
      this.size <= room
        ? [...others, ...failed, ...slowest]
        : [failed, slowest, others].flatMap((entries) =>
            entries.sort((a, b) => b.priority - a.priority),
          );
    return [...new Set(ranking.map(({ item }) => item))].filter(({ size }) => {
      if (size > room) return false;
      room -= size;
      return true;
    });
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
      this.enter({ ...group, size: spans.length, spans: written(spans) });
  }
}

function compete(contest: Reservoir<Group>, group: Group, rank: number): void {
  if (!contest.wants(rank)) return;
  group.wins += 1;
  contest.add(group, rank, group.size);
}

function spansOf(
  transaction: Transaction,
  toJson: (segment: Segment, transaction: Transaction) => string,
  context: PayloadContext,
): Group['spans'] {
  const { segments } = transaction;
  if (!mayWait(transaction.heldBytes / segments.length, context))
    return written(segments.map((segment) => toJson(segment, transaction)));
  transaction.compact();
  return () => segments.map((segment) => () => toJson(segment, transaction));
}

/** A function of its own, so that the closure holds nothing of the transaction. */
function written(spans: readonly Json[]): Group['spans'] {
  return () => spans;
}
