import { apdexZone } from '../apm/apdex';
import { LIMITS } from '../apm/limits';
import * as names from '../apm/names';
import type { Activity, Segment } from '../apm/segment';
import type { Transaction, TransactionKind } from '../apm/transaction';
import { apdexTSecondsOf, type Configuration } from '../config/configuration';
import type { Timeslice } from './timeslice';
import { ROOM, type TimesliceTable } from './timeslice-table';

/** The timeslices that one transaction name feeds, found once a period. */
interface Scope {
  readonly kind: TransactionKind;
  readonly duration: readonly Timeslice[];
  readonly totalTime: readonly Timeslice[];
  readonly apdex: readonly Timeslice[];
  readonly apdexTSeconds: number;
  readonly byActivity: Map<Activity, readonly Timeslice[]>;
  /** By transport, for the usual caller that is not a New Relic agent. */
  readonly byTransport: Map<string | undefined, readonly Timeslice[]>;
}

function recordMs(timeslices: readonly Timeslice[], totalMs: number, exclusiveMs: number): void {
  const total = totalMs / 1000;
  const exclusive = exclusiveMs / 1000;
  for (const timeslice of timeslices) timeslice.record(total, exclusive);
}

/** Folds transactions into timeslices. It keeps what it has looked up, so it lasts one period. */
export class TransactionMetrics {
  private readonly scopes = new Map<string, Scope>();
  private lookUpsKept = 0;

  constructor(
    private readonly table: TimesliceTable,
    private readonly configuration: Configuration,
  ) {}

  record(transaction: Transaction): void {
    const { root, segments, queueTimeMs } = transaction;
    const scope = this.scopeOf(transaction);
    recordMs(scope.duration, root.durationMs, root.exclusiveMs);
    recordMs(scope.totalTime, transaction.totalTimeMs, root.exclusiveMs);
    if (transaction.kind === 'web') {
      const zone = apdexZone(transaction, scope.apdexTSeconds);
      for (const timeslice of scope.apdex) timeslice.recordApdex(zone, scope.apdexTSeconds);
    }
    if (queueTimeMs > 0)
      recordMs([this.table.get(names.QUEUE_TIME, ROOM.rollUp)], queueTimeMs, queueTimeMs);
    if (transaction.errors.length > 0) this.recordErrors(transaction);
    if (this.configuration.settings.distributedTracing.enabled)
      this.recordCaller(transaction, scope);
    const clientId = transaction.crossApplication?.clientId;
    if (clientId !== undefined) {
      const timeslice = this.table.get(names.clientApplicationName(clientId));
      recordMs([timeslice], root.durationMs, root.durationMs);
    }
    if (transaction.brokerMetricName) this.table.get(transaction.brokerMetricName).increment();
    for (const segment of segments) {
      if (segment !== root) this.recordSegment(segment, transaction.name, scope);
    }
  }

  /** A call outside any transaction counts in the unscoped metrics alone. */
  recordLoose({ activity, durationMs, exclusiveMs }: Segment): void {
    recordMs(this.find(names.segmentNames(activity, 'background')), durationMs, exclusiveMs);
    this.countBroker(activity);
  }

  private recordSegment(
    { activity, durationMs, exclusiveMs }: Segment,
    name: string,
    scope: Scope,
  ): void {
    let timeslices = scope.byActivity.get(activity);
    if (!timeslices) {
      timeslices = this.find(names.segmentNames(activity, scope.kind));
      timeslices = [...timeslices, this.table.get(activity.metricName, ROOM.detail, name)];
      if (this.mayKeepLookUp()) scope.byActivity.set(activity, timeslices);
    }
    recordMs(timeslices, durationMs, exclusiveMs);
    this.countBroker(activity);
  }

  private countBroker(activity: Activity): void {
    if (activity.type === 'message' && activity.brokerMetricName)
      this.table.get(activity.brokerMetricName).increment();
  }

  /** A transaction counts once however many errors it has, so the error rate stays within 100%. */
  private recordErrors({ errors, kind, name }: Transaction): void {
    if (errors.some((error) => error.expected))
      this.table.get(names.ALL_EXPECTED_ERRORS, ROOM.rollUp).increment();
    if (errors.every((error) => error.expected)) return;
    for (const timeslice of this.find(names.errorNames(kind, name), ROOM.transaction))
      timeslice.increment();
  }

  private recordCaller({ caller, errors, kind, root }: Transaction, scope: Scope): void {
    const find = (metric: Parameters<typeof names.callerNames>[0]): Timeslice[] =>
      this.find(names.callerNames(metric, names.callerPath(caller), kind));

    if (caller?.trusted) {
      const { transportDurationMs } = caller.trusted;
      recordMs(find('DurationByCaller'), root.durationMs, root.durationMs);
      recordMs(find('TransportDuration'), transportDurationMs, transportDurationMs);
    } else {
      let timeslices = scope.byTransport.get(caller?.transport);
      if (!timeslices)
        scope.byTransport.set(caller?.transport, (timeslices = find('DurationByCaller')));
      recordMs(timeslices, root.durationMs, root.durationMs);
    }
    if (errors.length > 0) for (const timeslice of find('ErrorsByCaller')) timeslice.increment();
  }

  private scopeOf({ kind, name }: Transaction): Scope {
    const known = this.scopes.get(name);
    if (known?.kind === kind) return known;
    const scope: Scope = {
      kind,
      duration: this.find(names.durationNames(kind, name), ROOM.transaction),
      totalTime: this.find(names.totalTimeNames(kind, name), ROOM.transaction),
      apdex: kind === 'web' ? this.find(names.apdexNames(name), ROOM.transaction) : [],
      apdexTSeconds: apdexTSecondsOf(this.configuration, name),
      byActivity: new Map(),
      byTransport: new Map(),
    };
    if (this.mayKeepLookUp()) this.scopes.set(name, scope);
    return scope;
  }

  private mayKeepLookUp(): boolean {
    if (++this.lookUpsKept <= LIMITS.timeslices) return true;
    this.scopes.clear();
    this.lookUpsKept = 0;
    return false;
  }

  private find({ rollUps, details }: names.MetricNames, room: number = ROOM.detail): Timeslice[] {
    return [
      ...rollUps.map((name) => this.table.get(name, ROOM.rollUp)),
      ...details.map((name) => this.table.get(name, room)),
    ];
  }
}
