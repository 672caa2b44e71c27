import type { MetricSettings } from '../config/metric-settings';
import type { Settings } from '../config/settings';
import { HARVEST_METHODS, type HarvestMethod } from '../harvest/batch';
import type { Harvest } from '../harvest/harvest';
import type { Clock } from '../support/clock';
import { Ledger, type DeliveryStats } from '../support/ledger';
import type { Log } from '../support/log';
import { ANY_ACCOUNT } from '../tracing/tracestate';
import type { Translation } from '../translate/metrics/translation';
import { MetricTranslator } from '../translate/metrics/translator';
import { serviceNameOf, withResource } from '../translate/resource';
import type { LogData, MetricCollection, Resource, SpanData } from '../translate/telemetry';
import type { TranslationSink } from '../translate/translator';
import { Pipeline } from './pipeline';

export interface OfflineSetup {
  readonly settings: Settings;
  readonly metricSettings: MetricSettings;
  readonly log: Log;
}

export interface OfflineOptions extends OfflineSetup {
  /** Memory for the spans of incomplete transactions, over all services. */
  readonly budgetBytes: number;
  /** Gets each request's body as it would go on the wire, before gzip. */
  onPayload(app: string, method: HarvestMethod, json: string): void;
  onMetrics(app: string, translation: Translation): void;
  /** Sees each of an app's transactions and skipped spans, besides the harvest. */
  observe?(app: string): TranslationSink;
}

/** Recorded spans have no time of arrival, so only the end of the input or a full buffer ends a wait. */
const STANDSTILL: Clock = { now: () => Infinity, after: () => () => undefined };

const RUN_ID = 'offline';
const EVENTS_PER_PAYLOAD = 2000;
const SAMPLE_METHODS = HARVEST_METHODS.filter((method) => method !== 'metric_data');

class Service {
  readonly pipeline: Pipeline;
  readonly metrics: MetricTranslator;
  private lastMs = 0;

  constructor(
    private readonly name: string,
    resource: Resource,
    private readonly options: OfflineOptions,
  ) {
    const { log, budgetBytes } = options;
    const { distributedTracing } = options.settings;
    const settings: Settings = {
      ...withResource({ ...options.settings, appName: [name] }, resource, 'localhost'),
      distributedTracing: {
        ...distributedTracing,
        trustedAccountKey: distributedTracing.trustedAccountKey ?? ANY_ACCOUNT,
      },
    };
    const intercept = (harvest: Harvest): TranslationSink =>
      this.sink(harvest, options.observe?.(name));
    this.pipeline = new Pipeline({
      settings,
      log,
      budgetBytes,
      intercept,
      clock: STANDSTILL,
      unsampled: true,
    });
    this.metrics = new MetricTranslator(options.metricSettings, {
      ledger: this.pipeline.ledger,
      log,
    });
  }

  /** The harvest's period is the stretch of time that the data covers. */
  cover(startMs: number, endMs: number): void {
    this.pipeline.harvest.startNoLaterThan(startMs);
    this.lastMs = Math.max(this.lastMs, endMs);
  }

  emitWhenFull(): void {
    if (this.pipeline.harvest.size >= EVENTS_PER_PAYLOAD) this.emit(SAMPLE_METHODS);
  }

  finish(): void {
    this.pipeline.close();
    this.emit(this.pipeline.harvest.hasMetrics ? HARVEST_METHODS : SAMPLE_METHODS);
  }

  private sink(harvest: Harvest, observer: TranslationSink | undefined): TranslationSink {
    return {
      addTransaction: (transaction) => {
        harvest.addTransaction(transaction);
        observer?.addTransaction(transaction);
        this.emitWhenFull();
      },
      addCallOutsideTransaction: (call) => {
        harvest.addCallOutsideTransaction(call);
        observer?.addCallOutsideTransaction(call);
      },
      noteSkipped: (nodes, reason) => observer?.noteSkipped?.(nodes, reason),
    };
  }

  private emit(methods: readonly HarvestMethod[]): void {
    for (const method of methods) {
      for (const batch of this.pipeline.take(method, this.lastMs, true)) {
        this.options.onPayload(this.name, method, [...batch.json(RUN_ID)].join(''));
        batch.delivered();
      }
    }
  }
}

/** Runs recorded telemetry through the live pipeline, with no network and no sampling. */
export class OfflineTranslator {
  private readonly services = new Map<string, Service>();
  private readonly servicesByResource = new WeakMap<Resource, Service>();

  constructor(private readonly options: OfflineOptions) {}

  /** False if the span is a repeat, which counts only once. */
  addSpan(span: SpanData): boolean {
    const service = this.serviceOf(span.resource);
    service.cover(span.startMs, span.startMs + span.durationMs);
    return service.pipeline.ended.add(span, 0);
  }

  addLog(log: LogData): void {
    const service = this.serviceOf(log.resource);
    service.cover(log.timeMs, log.timeMs);
    service.pipeline.addLog(log);
    service.emitWhenFull();
  }

  addMetrics(collection: MetricCollection): void {
    const { resource } = collection;
    this.options.onMetrics(
      serviceNameOf(resource),
      this.serviceOf(resource).metrics.translate(collection),
    );
  }

  finish(): DeliveryStats {
    const services = [...this.services]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, service]) => service);
    for (const service of services) service.finish();
    return Ledger.stats(services.map(({ pipeline }) => pipeline.ledger));
  }

  private serviceOf(resource: Resource): Service {
    let service = this.servicesByResource.get(resource);
    if (service) return service;
    const name = serviceNameOf(resource);
    service = this.services.get(name) ?? this.addService(name, resource);
    this.servicesByResource.set(resource, service);
    return service;
  }

  private addService(name: string, resource: Resource): Service {
    const service = new Service(name, resource, this.options);
    this.services.set(name, service);
    for (const { pipeline } of this.services.values())
      pipeline.setBudget(this.options.budgetBytes / this.services.size);
    return service;
  }
}
