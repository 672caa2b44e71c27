import { LIMITS } from '../../apm/limits';
import { NamingRules } from '../../apm/naming-rules';
import { EVENT_TYPE_RULE, isEventType } from '../../apm/records';
import { configure, type Configuration } from '../../config/configuration';
import { BEFORE_CONNECT, type ServerSettings } from '../../config/server-settings';
import type { Settings } from '../../config/settings';
import type { Batch, BatchSource, HarvestMethod } from '../../harvest/batch';
import { Harvest } from '../../harvest/harvest';
import { Backlog } from '../../support/backlog';
import type { Clock } from '../../support/clock';
import { Ledger } from '../../support/ledger';
import type { Log } from '../../support/log';
import type { Steps } from '../../support/steps';
import { messageOf } from '../../support/text';
import { Classifier } from '../../translate/classify/classifier';
import { EndedGrouper } from '../../translate/group/ended-grouper';
import type { GroupingContext, SpanTree } from '../../translate/group/grouping';
import { LiveGrouper, type OpenTransaction } from '../../translate/group/live-grouper';
import { DETAILED_SPAN_BYTES } from '../../translate/group/span-node';
import { LoggedExceptions } from '../../translate/logged-exceptions';
import { customEventOf, EVENT_TYPE_KEY, logLineOf } from '../../translate/logs';
import type { LogData, SpanData } from '../../translate/telemetry';
import { lacksException } from '../../translate/transaction/errors';
import { previewOf, type Preview } from '../../translate/transaction/preview';
import { Translator, type TranslationSink } from '../../translate/translator';
import { additions } from './additions';
import { reportOutsideTransaction } from './error-reports';
import { LogWait } from './log-wait';
import { withStrayErrors } from './stray-errors';

export interface PipelineOptions {
  readonly settings: Settings;
  readonly log: Log;
  readonly clock: Clock;
  /** Memory for the spans of incomplete transactions. */
  readonly budgetBytes: number;
  readonly unsampled?: boolean;
  readonly writesAtOnce?: boolean;
  /** Translates a huge transaction in slices, between turns of the event loop. */
  readonly sparesEventLoop?: boolean;
  /** In place of one that warns of losses in `log`. */
  readonly ledger?: Ledger;
  /** How many like it a span stands for, where a sampler has dropped the others. */
  readonly weightOf?: (span: SpanData) => number;
  /** Puts something between the translation and the harvest. */
  readonly intercept?: (harvest: Harvest) => TranslationSink;
}

/** A file's logs may all come before its spans. A live app's come within moments of them. */
const LOGGED_EXCEPTION_BYTES = { live: 4 * 1024 * 1024, recorded: 32 * 1024 * 1024 };

/** Of the memory for spans, how much may wait in the backlog ahead of a further tree. */
const BACKLOG_SHARE = 0.25;

/** One app's way from spans and logs to batches. It does no I/O, and only its backlog has a timer. */
export class Pipeline implements BatchSource {
  readonly ledger: Ledger;
  readonly harvest: Harvest;
  readonly live: LiveGrouper;
  readonly ended: EndedGrouper;
  configuration: Configuration;

  private readonly grouping: { -readonly [Key in keyof GroupingContext]: GroupingContext[Key] };
  private readonly sink: TranslationSink;
  private readonly loggedExceptions: LoggedExceptions;
  private readonly logWait = new LogWait((tree) => this.accept(tree));
  private readonly backlog: Backlog | undefined;
  private local: Settings;
  private translator: Translator;
  private held: { readonly trees: SpanTree[]; spanCount: number } | undefined;

  constructor(private readonly options: PipelineOptions) {
    const { settings, log, clock, budgetBytes, unsampled = false } = options;
    const ledger = (this.ledger = options.ledger ?? new Ledger(log));
    this.local = settings;
    this.configuration = configure(settings, BEFORE_CONNECT, log);
    this.harvest = new Harvest({
      configuration: this.configuration,
      ledger,
      startMs: clock.now(),
      unsampled,
      writesAtOnce: options.writesAtOnce,
    });
    this.sink = withStrayErrors(options.intercept?.(this.harvest) ?? this.harvest, (event) =>
      reportOutsideTransaction(this, event.attributes, event.timeMs),
    );
    this.loggedExceptions = new LoggedExceptions(
      LOGGED_EXCEPTION_BYTES[unsampled ? 'recorded' : 'live'],
    );
    this.backlog = options.sparesEventLoop
      ? new Backlog(clock, (budgetBytes * BACKLOG_SHARE) / DETAILED_SPAN_BYTES)
      : undefined;
    this.grouping = {
      backlog: this.backlog,
      classifier: new Classifier(settings),
      lateChildWaitMs: settings.transactions.lateChildWaitMs,
      ledger,
      budgetBytes,
      // Recorded spans have waited in their grouper for as long as there is room.
      onTree: (tree) =>
        !unsampled && lacksException(tree, this.configuration.settings)
          ? this.logWait.add(tree, clock.now())
          : this.accept(tree),
      onLoose: (nodes, reason) => this.translator.translateLoose(nodes, reason ?? 'incomplete'),
    };
    this.live = new LiveGrouper(this.grouping, clock);
    this.ended = new EndedGrouper(this.grouping);
    this.translator = this.newTranslator(
      new NamingRules(BEFORE_CONNECT.namingRules, () => undefined, additions.rules),
    );
  }

  reconfigure(local: Settings, server: ServerSettings): void {
    const { log } = this.options;
    const rules = new NamingRules(
      server.namingRules,
      (problem) => log.warnOnce(problem),
      additions.rules,
    );
    this.configuration = configure(local, server, log);
    // V8 compiles a span's path anew if this changes, and it is not for the server to change.
    if (local !== this.local) this.grouping.classifier = new Classifier((this.local = local));
    this.grouping.lateChildWaitMs = local.transactions.lateChildWaitMs;
    this.harvest.configure(this.configuration, rules);
    this.translator = this.newTranslator(rules);
  }

  setBudget(bytes: number): void {
    this.grouping.budgetBytes = bytes;
  }

  /** Of the usual memory for spans and exceptions that have passed, it is to use only this part. */
  rememberOnly(share: number): void {
    this.ended.rememberOnly(Math.ceil(LIMITS.rememberedSpanIds * share));
    this.loggedExceptions.resize(LOGGED_EXCEPTION_BYTES.live * share);
  }

  /** Keeps the first transactions untranslated, so that the first reply's rules apply to them. */
  hold(): void {
    this.held ??= { trees: [], spanCount: 0 };
  }

  stopHolding(): void {
    const trees = this.held?.trees ?? [];
    this.held = undefined;
    for (const tree of trees) this.accept(tree);
  }

  hasUnsent(): boolean {
    if (!this.logWait.isEmpty || this.backlog?.isEmpty === false) return true;
    if (this.held?.trees.length || this.harvest.size > 0 || this.harvest.hasMetrics) return true;
    // A backlog of metric sets outlasts the period that made it.
    const backlog = this.harvest.take('custom_event_data', this.options.clock.now(), true);
    for (const batch of backlog.toReversed()) batch.putBack();
    return backlog.length > 0;
  }

  preview(transaction: OpenTransaction): Preview | undefined {
    return previewOf(transaction, this.translator.namer, this.configuration.settings);
  }

  addLog(log: LogData): void {
    this.loggedExceptions.add(log);
    const eventType = log.attributes[EVENT_TYPE_KEY];
    if (eventType === undefined) {
      this.harvest.addLog(logLineOf(log, this.configuration.settings));
    } else if (isEventType(eventType)) {
      this.harvest.addCustomEvent(customEventOf(eventType, log));
    } else {
      this.ledger.addExplained('invalid', 'custom_event_data');
      this.options.log.warnOnce(
        `A custom event is dropped: ${EVENT_TYPE_KEY} must be ${EVENT_TYPE_RULE}.`,
      );
    }
  }

  sweep(nowMs: number): void {
    this.live.sweep(nowMs);
    this.ended.sweep(nowMs);
    this.logWait.sweep(nowMs);
  }

  /** Completes every transaction whose root has ended. */
  flush(): void {
    this.live.flush();
    this.ended.flush();
    this.logWait.flush();
    this.backlog?.finish();
  }

  /** Gives up waiting for anything. */
  close(): void {
    this.live.close();
    this.ended.close();
    this.logWait.flush();
    this.backlog?.finish();
  }

  take(method: HarvestMethod, nowMs: number, everything: boolean): Batch[] {
    if (method === 'metric_data') this.translator.namer.startPeriod();
    return this.harvest.take(method, nowMs, everything);
  }

  private newTranslator(rules: NamingRules): Translator {
    return new Translator(
      {
        ...this.configuration,
        ledger: this.ledger,
        loggedExceptions: this.loggedExceptions,
        weightOf: this.options.weightOf,
      },
      rules,
      this.grouping.classifier,
      this.sink,
    );
  }

  /** One transaction that cannot be read must not take others with it. */
  private accept(tree: SpanTree): void {
    if (this.held && (this.held.spanCount += tree.length) <= LIMITS.spansAwaitingConnect) {
      this.held.trees.push(tree);
      return;
    }
    if (this.backlog && tree.length > LIMITS.spansAtOnce) {
      this.backlog.add(this.translateInSteps(tree), tree.length);
      return;
    }
    try {
      this.translator.translate(tree);
    } catch (error) {
      this.countUnreadable(tree, error);
    }
  }

  private *translateInSteps(tree: SpanTree): Steps<void> {
    try {
      yield* this.translator.translateInSteps(tree);
    } catch (error) {
      this.countUnreadable(tree, error);
    }
  }

  private countUnreadable(tree: SpanTree, error: unknown): void {
    this.ledger.addExplained('internal_error', 'spans', tree.length);
    this.options.log.warnOnce(
      `A transaction could not be translated: ${messageOf(error)}.`,
      'translate',
    );
  }
}
