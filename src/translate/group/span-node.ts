import { LIMITS } from '../../apm/limits';
import type { Activity, Segment } from '../../apm/segment';
import type { Ledger } from '../../support/ledger';
import { basic, type Classification, type SegmentRule } from '../classify/classification';
import { withoutOperands, type Classifier } from '../classify/classifier';
import { eventAndLinkBytes } from '../content-bytes';
import { NO_FACTS, readFacts, type Facts } from '../facts';
import type { SpanData } from '../telemetry';

export interface NodeContext {
  readonly classifier: Classifier;
  readonly ledger: Ledger;
}

/** Estimates of the heap that a held span takes, with and without its attributes. */
export const DETAILED_SPAN_BYTES = 1600;
export const BARE_SPAN_BYTES = 450;

/** A call this slow may become a slow query, so it always keeps its text. */
const NOTABLE_DURATION_MS = 100;

const NOTHING = Object.freeze([]);

/** Stands in until a span ends. */
const UNFINISHED: SpanData = {
  traceId: '',
  spanId: '',
  parentSpanId: undefined,
  parentIsRemote: undefined,
  kind: 'internal',
  startMs: 0,
  name: 'unknown',
  durationMs: 0,
  sampled: false,
  traceState: undefined,
  attributes: {},
  status: 'unset',
  statusMessage: undefined,
  events: NOTHING,
  links: NOTHING,
  scope: { name: '' },
  resource: { attributes: {} },
};
const UNCLASSIFIED = basic('plain', UNFINISHED.name);

/** Whether a transaction that already has `spanCount` spans can afford one more in full. */
export function affordsDetail(spanCount: number, heldBytes: number, budgetBytes: number): boolean {
  return spanCount < LIMITS.alwaysDetailedSpans || heldBytes < budgetBytes / 4;
}

export const byStart = (a: SpanNode, b: SpanNode): number => a.startMs - b.startMs;

/** A span on its way to being a segment. */
export class SpanNode implements Segment {
  parent: SpanNode | undefined = undefined;
  span = UNFINISHED;
  rule: SegmentRule = UNCLASSIFIED.rule;
  activity: Activity = UNCLASSIFIED.activity;
  /** These start as doubles, or V8 would change the layout of every node once they become so. */
  durationMs = -0;
  exclusiveMs = -0;
  heldBytes = 0;
  /** Its place among its transaction's segments. A walk that needs it sets it as it goes. */
  index = 0;
  /** The HTTP span that told an SDK call where it went. */
  transport: SpanNode | undefined = undefined;
  /** Whether a message that is a transaction of its own may have started under it. */
  handsOnMessages = false;
  holdsWork = false;
  private knownFacts: Facts | undefined = undefined;

  constructor(
    readonly id: string,
    readonly startMs: number,
  ) {}

  get facts(): Facts {
    return this.knownFacts ?? this.readFactsAgain();
  }

  get endMs(): number {
    return this.startMs + this.durationMs;
  }

  /** Takes in the ended span. Without `detailed`, a routine span keeps only its name and times. */
  finish(span: SpanData, { classifier, ledger }: NodeContext, detailed: boolean): void {
    const facts = readFacts(span.attributes);
    this.durationMs = span.durationMs;
    this.classifyAs(classifier.classify(span, facts));
    if (detailed || this.isNotable(span, facts)) {
      this.span = span;
      this.knownFacts = facts;
      this.heldBytes = DETAILED_SPAN_BYTES + facts.contentBytes + (span.statusMessage?.length ?? 0);
      if (span.events.length + span.links.length > 0) this.heldBytes += eventAndLinkBytes(span);
    } else {
      this.span = {
        ...span,
        name: withoutOperands(span, facts),
        attributes: UNFINISHED.attributes,
        events: NOTHING,
        links: NOTHING,
      };
      this.knownFacts = NO_FACTS;
      this.heldBytes = BARE_SPAN_BYTES;
      ledger.add('over_limit', 'span_details');
    }
  }

  /** For a node that is kept: its facts are half of its size, and quick to read again. */
  forgetFacts(): void {
    this.knownFacts = undefined;
  }

  classifyAs({ rule, activity }: Classification): void {
    this.rule = rule;
    this.activity = activity;
  }

  private readFactsAgain(): Facts {
    return (this.knownFacts =
      this.span.attributes === UNFINISHED.attributes ? NO_FACTS : readFacts(this.span.attributes));
  }

  private isNotable(span: SpanData, facts: Facts): boolean {
    return (
      span.status === 'error' ||
      span.kind === 'server' ||
      span.kind === 'consumer' ||
      facts.hasTransactionAttributes ||
      (facts.givenName ?? facts.ignored ?? facts.begins) !== undefined ||
      span.events.some((event) => event.name === 'exception') ||
      (this.activity.type === 'datastore' && span.durationMs >= NOTABLE_DURATION_MS)
    );
  }
}
