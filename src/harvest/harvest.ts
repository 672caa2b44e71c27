import type { Attributes } from '../apm/attributes';
import { LIMITS } from '../apm/limits';
import * as names from '../apm/names';
import type { NamingRules } from '../apm/naming-rules';
import { priorityOf } from '../apm/priority';
import type { CustomEvent, LogLine, MetricSummary } from '../apm/records';
import type { Segment } from '../apm/segment';
import type { NoticedError, Transaction } from '../apm/transaction';
import type { Configuration } from '../config/configuration';
import type { EventMethod } from '../config/server-settings';
import { AttributePolicy, safeText } from '../privacy/gate';
import type { Ledger } from '../support/ledger';
import { ITEMS_PER_STEP, runAtOnce, type Steps } from '../support/steps';
import { truncateBytes } from '../support/text';
import { runEnvelope, type Batch, type BatchSource, type HarvestMethod } from './batch';
import { capacitiesOf } from './capacities';
import { errorEvent, errorTrace } from './error-payloads';
import { logEnvelope, logEvent } from './log-payloads';
import { MetricSetQueue } from './metric-set-queue';
import type { PayloadContext } from './payload-context';
import { eventEnvelope, SampleStore, type SampleFormat } from './sample-store';
import { SlowQueryStore } from './slow-query-store';
import { spanEvents } from './span-events';
import { SpanStore } from './span-store';
import { ROOM, TimesliceTable } from './timeslice-table';
import { TraceStore } from './trace-store';
import { transactionEventJson } from './transaction-event';
import { TransactionMetrics } from './transaction-metrics';

export interface HarvestOptions {
  readonly configuration: Configuration;
  readonly ledger: Ledger;
  readonly startMs: number;
  /** Keeps every event and trace. The owner must then `take` often enough to bound memory. */
  readonly unsampled?: boolean;
  /** Writes an event when it wins its place, for a process with many samples: text takes half the memory. */
  readonly writesAtOnce?: boolean | undefined;
}

export type SampledMethod = EventMethod | 'error_data';

/** The items of one method that have won a place in this period. */
export type Sample = Pick<SampleStore, 'size' | 'capacity' | 'resize' | 'take'>;

function customEvent({ type, timeMs }: CustomEvent, attributes: Attributes): unknown {
  return [{ type, timestamp: Math.floor(timeMs) }, attributes];
}

/** Everything that one app has recorded and not yet sent. */
export class Harvest implements BatchSource {
  private readonly ledger: Ledger;
  private readonly unsampled: boolean;
  private readonly writesAtOnce: boolean;
  private readonly timeslices: TimesliceTable;
  private readonly transactionMetrics: TransactionMetrics;
  private readonly samples: Readonly<
    Record<
      | 'analytic_event_data'
      | 'error_event_data'
      | 'custom_event_data'
      | 'log_event_data'
      | 'error_data',
      SampleStore
    >
  >;
  private readonly spans: SpanStore;
  private readonly traces: TraceStore;
  private readonly slowQueries: SlowQueryStore;
  private readonly metricSets: MetricSetQueue;
  private context!: PayloadContext;

  constructor({
    configuration,
    ledger,
    startMs,
    unsampled = false,
    writesAtOnce = false,
  }: HarvestOptions) {
    this.ledger = ledger;
    this.unsampled = unsampled;
    this.writesAtOnce = writesAtOnce;
    this.timeslices = new TimesliceTable(ledger, startMs);
    this.transactionMetrics = new TransactionMetrics(this.timeslices);
    const reportedAs = (prefix: string): Pick<SampleFormat, 'ledger' | 'delivered'> => ({
      ledger,
      delivered: (sent, seen) => {
        this.countSupportability(`${prefix}Seen`, seen);
        this.countSupportability(`${prefix}Sent`, sent);
      },
    });
    this.samples = {
      analytic_event_data: new SampleStore({
        method: 'analytic_event_data',
        envelope: eventEnvelope,
        ...reportedAs('AnalyticsEvents/TotalEvents'),
      }),
      error_event_data: new SampleStore({
        method: 'error_event_data',
        envelope: eventEnvelope,
        ...reportedAs('Events/TransactionError/'),
      }),
      custom_event_data: new SampleStore({
        method: 'custom_event_data',
        envelope: runEnvelope,
        ...reportedAs('Events/Customer/'),
      }),
      log_event_data: new SampleStore({
        method: 'log_event_data',
        envelope: () => logEnvelope(this.context),
        ...reportedAs('Logging/Forwarding/'),
      }),
      error_data: new SampleStore({ method: 'error_data', envelope: runEnvelope, ledger }),
    };
    this.spans = new SpanStore({
      method: 'span_event_data',
      ...reportedAs('SpanEvent/TotalEvents'),
    });
    this.traces = new TraceStore(ledger, unsampled);
    this.slowQueries = new SlowQueryStore(ledger);
    this.metricSets = new MetricSetQueue(ledger);
    this.configure(configuration);
  }

  /** How many events and traces are held. */
  get size(): number {
    const stores = [...Object.values(this.samples), this.spans, this.traces, this.slowQueries];
    return stores.reduce((total, store) => total + store.size, 0);
  }

  get waitingMetricSets(): number {
    return this.metricSets.size;
  }

  get timesliceCount(): number {
    return this.timeslices.size;
  }

  get hasMetrics(): boolean {
    return this.timeslices.size > 0;
  }

  get attributePolicy(): AttributePolicy {
    return this.context.attributes;
  }

  configure(configuration: Configuration, rules?: NamingRules): void {
    this.context = {
      ...configuration,
      attributes: new AttributePolicy(configuration.settings, this.ledger),
      writesAtOnce: this.writesAtOnce,
    };
    const capacities = capacitiesOf(configuration, this.unsampled);
    for (const [method, store] of Object.entries(this.samples))
      store.resize(capacities[method as keyof typeof this.samples]);
    this.spans.resize(capacities.span_event_data);
    this.slowQueries.capacity = capacities.sql_trace_data;
    this.transactionMetrics.settle();
    this.timeslices.useRules(rules?.renamesMetrics ? (name) => rules.metric(name) : undefined);
  }

  /** Recorded data can be older than the harvest: its period then starts with the data. */
  startNoLaterThan(timeMs: number): void {
    this.timeslices.startNoLaterThan(timeMs);
  }

  addTransaction(transaction: Transaction): void {
    const { segments } = transaction;
    this.count(transaction, segments);
    if (this.traces.offer(transaction, this.context))
      runAtOnce(this.traces.add(transaction, this.context));
    this.slowQueries.offer(transaction, segments, this.context);
  }

  /** The same for a huge one. A harvest between two steps takes what is there by then. */
  *addTransactionInSteps(transaction: Transaction): Steps<void> {
    for (let from = 0; from < transaction.segments.length; from += ITEMS_PER_STEP) {
      const segments = transaction.segments.slice(from, from + ITEMS_PER_STEP);
      this.transactionMetrics.recordSegments(transaction, segments, this.context);
      this.slowQueries.offer(transaction, segments, this.context);
      yield;
    }
    this.count(transaction, []);
    yield;
    if (this.traces.offer(transaction, this.context))
      yield* this.traces.add(transaction, this.context);
  }

  addCallOutsideTransaction(segment: Segment, weight = 1): void {
    if (weight !== 1) this.countEstimate('calls', weight);
    this.transactionMetrics.recordLoose(segment, weight);
  }

  addErrorOutsideTransaction(error: NoticedError): void {
    this.timeslices
      .get(error.expected ? names.ALL_EXPECTED_ERRORS : names.ALL_ERRORS, ROOM.rollUp)
      .increment();
    this.sampleError(error, undefined);
  }

  addCustomEvent(event: CustomEvent): void {
    const events = this.samples.custom_event_data;
    if (!events.offer(event.priority)) return;
    const attributes = this.context.attributes.customEvent(event.attributes);
    events.keep(event.priority, customEvent(event, attributes));
  }

  /** Before the sets of a collection are added. */
  startMetricCollection(): void {
    this.metricSets.startCollection();
  }

  /** Sends a metric set as a custom event that is never sampled away. */
  addMetricSet(type: string, timeMs: number, attributesJson: string): void {
    if (this.samples.custom_event_data.capacity > 0)
      this.metricSets.add(type, timeMs, attributesJson);
    else this.ledger.add('rejected', 'custom_event_data');
  }

  addCustomMetric(name: string, summary: MetricSummary): void {
    this.timeslices
      .get(truncateBytes(names.customName(safeText(name)), LIMITS.nameBytes))
      .merge(summary);
  }

  /** For a metric from a small fixed set, under its full name. */
  addRuntimeMetric(name: string, summary: MetricSummary): void {
    this.timeslices.get(name, ROOM.rollUp).merge(summary);
  }

  addLog(line: LogLine): void {
    if (this.context.settings.logs.metrics) {
      this.timeslices.get(names.LOG_LINES, ROOM.rollUp).increment();
      this.timeslices.get(names.logLevelName(line.level)).increment();
    }
    const logs = this.samples.log_event_data;
    if (logs.offer(line.priority)) logs.keep(line.priority, logEvent(line, this.context));
  }

  /** For what came of reading or writing trace headers, under the metric's full name. */
  countHeaderOutcome(name: string): void {
    this.timeslices.get(name, ROOM.rollUp).increment();
  }

  take(method: HarvestMethod, nowMs: number, everything: boolean): Batch[] {
    switch (method) {
      case 'metric_data':
        this.transactionMetrics.settle();
        this.reportLosses();
        return this.timeslices.take(nowMs);
      case 'transaction_sample_data':
        return this.traces.take();
      case 'sql_trace_data':
        return this.slowQueries.take();
      case 'custom_event_data': {
        const metricSets = this.takeMetricSets(everything);
        return [...this.sampleOf(method).take(), ...metricSets];
      }
      default:
        return this.sampleOf(method).take();
    }
  }

  sampleOf(method: SampledMethod): Sample {
    return method === 'span_event_data' ? this.spans : this.samples[method];
  }

  /** They fill the room that the custom events held leave, and get half a period's worth at least. */
  takeMetricSets(everything: boolean): Batch[] {
    const { capacity, size } = this.samples.custom_event_data;
    const count = everything ? Infinity : Math.max(capacity - size, Math.ceil(capacity / 2));
    return this.metricSets.take(count, Math.min(capacity || Infinity, LIMITS.eventsPerRequest));
  }

  private readonly spanJson = (segment: Segment, transaction: Transaction): string =>
    JSON.stringify(spanEvents(segment, transaction, this.context)).slice(1, -1);

  /** The transaction's own metrics and its events, and the metrics of `segments`. */
  private count(transaction: Transaction, segments: readonly Segment[]): void {
    const { context } = this;
    this.transactionMetrics.record(transaction, segments, context);
    if (transaction.weight !== 1) this.countEstimate('transactions', transaction.weight);
    for (const name of transaction.headerOutcomes) this.countHeaderOutcome(name);
    // A monitor's result links to its transaction, so that event outranks all others.
    const priority = transaction.synthetics ? Number.MAX_VALUE : transaction.priority;
    const events = this.samples.analytic_event_data;
    if (events.offer(priority))
      events.keepJson(priority, transactionEventJson(transaction, context));
    for (const error of transaction.errors) this.sampleError(error, transaction);
    if (transaction.sampled || this.unsampled)
      this.spans.offer(transaction, this.spanJson, context);
  }

  private countSupportability(name: string, count: number): void {
    this.timeslices.get(names.supportabilityName(name), ROOM.rollUp).increment(count);
  }

  private countEstimate(kind: string, weight: number): void {
    this.timeslices.roundCounts();
    this.countSupportability(`OTelBridge/Estimated/${kind}`, weight);
  }

  private sampleError(error: NoticedError, transaction: Transaction | undefined): void {
    const { error_event_data: events, error_data: traces } = this.samples;
    const priority = transaction?.priority ?? priorityOf(undefined, true);
    if (events.offer(priority)) events.keep(priority, errorEvent(error, transaction, this.context));
    if (traces.offer(0)) traces.keep(0, errorTrace(error, transaction, this.context));
  }

  private reportLosses(): void {
    for (const [outcome, kind, count] of this.ledger.takeUnreported()) {
      if (outcome === 'possibly_repeated')
        this.countSupportability(`OTelBridge/PossiblyRepeated/${kind}`, count);
      else if (outcome === 'delayed') this.countSupportability(`OTelBridge/Delayed/${kind}`, count);
      else if (outcome !== 'delivered')
        this.countSupportability(`OTelBridge/Dropped/${kind}/${outcome}`, count);
    }
  }
}
