import type { Segment } from '../apm/segment';
import type { Transaction } from '../apm/transaction';
import type { Tally } from '../support/ledger';
import { batchesOf, type Batch } from './batch';
import { Reservoir } from './reservoir';
import { eventEnvelope, type SampleFormat } from './sample-store';

/** The share of the reservoir that failed transactions can claim, and likewise the slowest. */
const RESERVED_SHARE = 0.1;

const MAX_WAITING_BYTES_PER_SPAN = 4096;

/** The JSON of a span with its links and events behind it, or the way to make it. */
type SpanJson = string | (() => string);

/** One transaction's spans. They are kept or dropped together, so no tree has holes. */
interface Group {
  readonly priority: number;
  readonly durationMs: number;
  readonly failed: boolean;
  spans: readonly SpanJson[];
  /** How many reservoirs hold it. */
  holders: number;
}

interface Row {
  readonly group: Group;
  readonly json: SpanJson;
}

/** Span events by priority, with places reserved for the failed and the slowest transactions. */
export class SpanStore {
  private readonly byPriority = new Reservoir<Group>((group) => this.release(group));
  private readonly failed = new Reservoir<Group>((group) => this.release(group));
  private readonly slowest = new Reservoir<Group>((group) => this.release(group));
  private readonly sampledOut: Tally;
  private seen = 0;

  constructor(private readonly format: Omit<SampleFormat, 'envelope'>) {
    this.sampledOut = format.ledger.tally('sampled_out', format.method);
  }

  get size(): number {
    return this.byPriority.size;
  }

  resize(capacity: number): void {
    this.byPriority.resize(capacity);
    // With no limit nothing competes, so nothing needs reserving.
    const reserved = Number.isFinite(capacity) ? Math.floor(capacity * RESERVED_SHARE) : 0;
    this.failed.resize(reserved);
    this.slowest.resize(reserved);
  }

  offer(
    transaction: Transaction,
    toJson: (segment: Segment, transaction: Transaction) => string,
  ): void {
    if (this.byPriority.capacity === 0) return;
    const { priority, root, errors, segments } = transaction;
    const failed = errors.length > 0 && errors.some((error) => !error.expected);
    const group: Group = { priority, durationMs: root.durationMs, failed, spans: [], holders: 0 };
    this.seen += segments.length;
    if (!this.compete(group, segments.length)) return;
    // Most winners lose their place before the harvest, so the JSON waits, unless that holds much.
    const mayWait = transaction.heldBytes <= segments.length * MAX_WAITING_BYTES_PER_SPAN;
    group.spans = segments.map((segment) =>
      mayWait ? () => toJson(segment, transaction) : toJson(segment, transaction),
    );
  }

  take(): Batch[] {
    const { format, seen } = this;
    const { capacity } = this.byPriority;
    this.seen = 0;
    return batchesOf<Row>(
      {
        ...format,
        envelope: (run, seenInBatch) => eventEnvelope(run, seenInBatch, capacity),
        json: ({ json }) => (typeof json === 'string' ? json : json()),
        putBack: (rows, seenInBatch) => this.putBack(rows, seenInBatch),
      },
      this.drain().flatMap((group) => group.spans.map((json) => ({ group, json }))),
      seen,
    );
  }

  private compete(group: Group, weight: number): boolean {
    this.enter(this.byPriority, group, group.priority, weight);
    if (group.failed) this.enterReserved(this.failed, group, group.priority, weight);
    this.enterReserved(this.slowest, group, group.durationMs, weight);
    if (group.holders === 0) this.sampledOut.count += weight;
    return group.holders > 0;
  }

  /** A group larger than the reserve can still claim all of it, up to half of the whole. */
  private enterReserved(
    reserve: Reservoir<Group>,
    group: Group,
    rank: number,
    weight: number,
  ): void {
    if (reserve.capacity === 0 || weight > this.byPriority.capacity / 2) return;
    this.enter(reserve, group, rank, Math.min(weight, reserve.capacity));
  }

  private enter(reservoir: Reservoir<Group>, group: Group, rank: number, weight: number): void {
    if (!reservoir.makeRoom(rank, weight)) return;
    reservoir.add(group, rank, weight);
    group.holders += 1;
  }

  private release(group: Group): void {
    group.holders -= 1;
    if (group.holders === 0) this.sampledOut.count += group.spans.length;
  }

  /** The reserved groups first, then as many of the others as still fit. */
  private drain(): Group[] {
    const others = this.byPriority.drain().sort((a, b) => b.priority - a.priority);
    const candidates = [...this.failed.drain(), ...this.slowest.drain(), ...others];
    let room = this.byPriority.capacity;
    return [...new Set(candidates.map((entry) => entry.item))].filter(({ spans }) => {
      const fits = spans.length <= room;
      if (fits) room -= spans.length;
      else this.sampledOut.count += spans.length;
      return fits;
    });
  }

  private putBack(rows: readonly Row[], seen: number): void {
    this.seen += seen;
    const spansByGroup = new Map<Group, SpanJson[]>();
    for (const { group, json } of rows) {
      const spans = spansByGroup.get(group) ?? [];
      spans.push(json);
      spansByGroup.set(group, spans);
    }
    for (const [group, spans] of spansByGroup)
      this.compete({ ...group, spans, holders: 0 }, spans.length);
  }
}
