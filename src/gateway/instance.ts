import { hostOf } from '../app/instance/keys';
import { addToHarvest } from '../app/metrics/to-harvest';
import type { Harvest } from '../harvest/harvest';
import { sizeOf } from '../otlp/request';
import { DimensionPolicy } from '../privacy/gate';
import type { Ledger } from '../support/ledger';
import type { Log } from '../support/log';
import { runAtOnce } from '../support/steps';
import { messageOf } from '../support/text';
import { textBytes } from '../translate/content-bytes';
import { normalize } from '../translate/dialects/normalize';
import { serviceNameOf } from '../translate/resource';
import type { LogData, MetricCollection, Resource, SpanData } from '../translate/telemetry';
import type { TranslationSink } from '../translate/translator';
import { mergedMethods, mergesMethods, noLanguage } from './advice';
import type { Commons } from './commons';
import type { History } from './history';
import { BYTES, LIMITS } from './limits';
import { hasSpans, kindOf, type Part } from './part';
import { Claim } from './pool';
import { Run } from './run';
import { UNKNOWN_HOST } from './run-identity';
import type { Sampling } from './sampling';
import { mayBeRoot } from './waiting-spans';

/** One service on one host. It takes each record in once, and accounts for the memory that it holds. */
export class Instance {
  readonly resource: Resource;
  readonly service: string;
  readonly run: Run;
  lastSeenMs: number;

  private readonly log: Log;
  private readonly claims: Readonly<Record<'spans' | 'unsent', Claim>>;
  /** Logs vary in size far more than other events do. Recent ones weigh most. */
  private meanLogBytes = 0;

  constructor(
    first: Part,
    private readonly sampling: Sampling,
    readonly history: History,
    private readonly commons: Commons,
  ) {
    const { settings, messages, clock, startedMs, uplink, pools } = commons;
    const resource = (this.resource = first.resource);
    const service = (this.service = serviceNameOf(resource));
    this.lastSeenMs = clock.now();
    this.log = messages.logFor(`${service} on ${hostOf(resource) ?? UNKNOWN_HOST}`);
    this.claims = {
      spans: new Claim(pools.spans, service),
      unsent: new Claim(pools.unsent, service),
    };
    this.run = new Run(first, {
      settings,
      log: this.log,
      clock,
      uplink,
      // The pool makes room long before. This bounds what one export can add.
      budgetBytes: 2 * pools.spans.budgetBytes,
      addSpan: (span, arrivedMs) => this.addSpan(span, arrivedMs),
      afterEarlyHarvest: () => this.claimUnsent(),
      weightOf: sampling.weightOf,
      intercept: (harvest) => this.weighted(harvest),
    });
    this.run.pipeline.ended.missParentsUntil(startedMs);
  }

  get ledger(): Ledger {
    return this.run.pipeline.ledger;
  }

  /** Why it would rather that the sender kept `part` for now. */
  objectionTo(part: Part): string | undefined {
    const { spans, sealedSpans, metrics } = part;
    const { claims, run } = this;
    if (run.isFailing && claims.unsent.mustGiveWay) return 'New Relic is not taking its data';
    if (metrics.length > 0 && run.pipeline.harvest.waitingMetricSets > LIMITS.metricSets.refuse)
      return 'too many of its metrics wait';
    // A root frees the memory of its children.
    if (
      hasSpans(part) &&
      claims.spans.mustGiveWay &&
      !spans.some(mayBeRoot) &&
      !sealedSpans.some(mayBeRoot)
    )
      return 'too many of its spans wait for their root spans';
    return undefined;
  }

  /** Gives the reason if it never will take `part`, which it has then counted as lost. */
  take(part: Part, nowMs: number): string | undefined {
    const { history } = this;
    this.lastSeenMs = nowMs;
    if (this.run.isStopped) {
      this.ledger.addExplained('disconnected', kindOf(part), sizeOf(part));
      return `New Relic has turned "${this.service}" away`;
    }
    if (
      part.metrics.length > 0 &&
      !history.hasRoomForSeries &&
      !history.metrics.has(part.resource)
    ) {
      this.ledger.addExplained('over_limit', 'metric_points', sizeOf(part));
      return `"${this.service}" has too many metric series for a further process`;
    }
    this.run.learn(part, nowMs);
    if (hasSpans(part) && !this.run.knowsLanguage)
      this.commons.messages.advise(
        'language',
        noLanguage(this.service, this.commons.settings.language),
      );
    const { repeats } = history;
    const fresh = {
      spans: repeats.newSpans(part.spans),
      sealedSpans: repeats.newSpans(part.sealedSpans),
      logs: repeats.newLogs(part.logs),
      metrics: repeats.newPoints(part.metrics),
    };
    this.commons.counts.repeatedRecords += sizeOf(part) - sizeOf(fresh);
    for (const span of fresh.spans) this.sampling.watchSpan(span);
    for (const span of fresh.sealedSpans) this.sampling.watchSpan(span);
    this.run.waiting.add(fresh, nowMs);
    this.each(fresh.logs, 'logs', (log) => this.addLog(log));
    this.each(fresh.metrics, 'metric_collections', (metrics) => this.addMetrics(metrics, nowMs));
    history.account();
    this.account();
    return undefined;
  }

  sweep(nowMs: number): void {
    this.run.waiting.sweep(nowMs);
    this.run.pipeline.sweep(nowMs);
    this.history.sweep(nowMs);
    this.account();
  }

  /** Brings its claims up to date, and harvests early if they are too large. */
  account(): void {
    const { claims, run } = this;
    const { size, waitingMetricSets } = run.pipeline.harvest;
    claims.spans.set(run.waiting.heldBytes);
    this.claimUnsent();
    if (waitingMetricSets > LIMITS.metricSets.harvest || (size > 0 && claims.unsent.mustGiveWay))
      run.harvestEarly();
  }

  async close(spentMs = 0): Promise<void> {
    await this.run.close(spentMs);
    for (const claim of Object.values(this.claims)) claim.set(0);
  }

  private claimUnsent(): void {
    const { size, waitingMetricSets, timesliceCount } = this.run.pipeline.harvest;
    this.claims.unsent.set(
      size * (BYTES.event + this.meanLogBytes) +
        waitingMetricSets * BYTES.event +
        timesliceCount * BYTES.timeslice,
    );
  }

  private addSpan(span: SpanData, arrivedMs: number): void {
    const { pipeline, assumedLanguage } = this.run;
    try {
      if (!pipeline.ended.add(normalize(span, assumedLanguage), arrivedMs))
        this.commons.counts.repeatedRecords++;
    } catch (error) {
      this.countUnreadable('spans', error);
    }
  }

  private addLog(log: LogData): void {
    const bytes = Object.values(log.attributes).reduce<number>(
      (sum, value) => sum + textBytes(value),
      textBytes(log.body),
    );
    this.meanLogBytes += (bytes - this.meanLogBytes) / 32;
    this.run.pipeline.addLog(log);
  }

  private addMetrics(collection: MetricCollection, nowMs: number): void {
    const { harvest, ledger, configuration } = this.run.pipeline;
    const translation = this.history.metrics.translate(
      collection,
      ledger,
      () => ({ policy: new DimensionPolicy(configuration.settings), log: this.log }),
      nowMs,
    );
    this.sampling.watchMetrics(translation.readings, nowMs);
    runAtOnce(addToHarvest(translation, harvest));
  }

  /** A record that cannot be read costs no other its place. */
  private each<Item>(items: readonly Item[], kind: string, add: (item: Item) => void): void {
    for (const item of items) {
      try {
        add(item);
      } catch (error) {
        this.countUnreadable(kind, error);
      }
    }
  }

  private countUnreadable(kind: string, error: unknown): void {
    this.ledger.addExplained('internal_error', kind);
    this.log.warnOnce(`Some ${kind} could not be read: ${messageOf(error)}.`, `read ${kind}`);
  }

  private weighted(harvest: Harvest): TranslationSink {
    const { counts, messages } = this.commons;
    let isAdvised = false;
    return {
      addTransaction: (transaction) => {
        if (!isAdvised && (isAdvised = mergesMethods(transaction)))
          messages.advise('names', mergedMethods(this.service));
        counts.transactions++;
        if (transaction.weight !== 1) counts.estimatedTransactions += transaction.weight;
        harvest.addTransaction(transaction);
      },
      addCallOutsideTransaction: (call) =>
        harvest.addCallOutsideTransaction(call, this.sampling.weightOf(call.span)),
    };
  }
}
