import type { Parcel, SealedSpan, SpanHead } from '../otlp/input';
import { Queue } from '../support/queue';
import { EVENT_BYTES } from '../translate/content-bytes';
import { takesWorkIn } from '../translate/group/boundary';
import type { EndedGrouper } from '../translate/group/ended-grouper';
import { DETAILED_SPAN_BYTES } from '../translate/group/span-node';
import { mayBeWrappedJob } from '../translate/group/wrapped-jobs';
import type { SpanData } from '../translate/telemetry';
import type { Part } from './part';

/** A few at a time keep both the code of each step and their spans in the CPU's cache. */
const TRACES_AT_ONCE = 16;

/** Gives a span to the grouper. It must not throw. */
export type AddSpan = (span: SpanData, arrivedMs: number) => void;

export const mayBeRoot = (span: SpanHead): boolean =>
  span.parentSpanId === undefined || span.parentIsRemote === true || takesWorkIn(span.kind);

/** A parcel, for as long as some of its spans wait. */
interface Delivery {
  readonly parcel: Parcel;
  readonly arrivedMs: number;
  stretches: number;
}

/** Spans of one trace that adjoin in a parcel. */
interface Stretch {
  readonly traceId: string;
  /** Nothing, once it has been decoded. */
  delivery: Delivery | undefined;
  readonly start: number;
  end: number;
  decodedBytes: number;
  /** Whether the trace's root may be in this stretch or an earlier one. */
  hasRoot: boolean;
  earlier: Stretch | undefined;
}

/**
 * An instance's spans that wait for their transactions. A trace waits as it came, in protobuf, and
 * is decoded when its time is up. So it is translated while it is in the CPU's cache, and the
 * garbage collector never has to move it.
 *
 * A trace is either all here or all in the grouper, which thus sees whatever has arrived of it.
 */
export class WaitingSpans {
  /** The latest stretch of each trace. */
  private readonly byTrace = new Map<string, Stretch>();
  private readonly byArrival = new Queue<Stretch>();
  private sealedBytes = 0;

  constructor(
    private readonly grouper: EndedGrouper,
    private readonly addSpan: AddSpan,
  ) {}

  /** A sealed span counts as if it were decoded too, since it may have to wait on in the grouper. */
  get heldBytes(): number {
    return this.sealedBytes + this.grouper.heldBytes;
  }

  add({ spans, sealedSpans }: Pick<Part, 'spans' | 'sealedSpans'>, nowMs: number): void {
    for (const span of spans) this.addDecoded(span, nowMs);
    let delivery: Delivery | undefined;
    let stretch: Stretch | undefined;
    for (const span of sealedSpans) {
      const { parcel, start, end } = span;
      if (delivery?.parcel !== parcel) delivery = { parcel, arrivedMs: nowMs, stretches: 0 };
      stretch = this.stretchFor(span, delivery, stretch);
      if (stretch) this.extend(stretch, span);
      else for (const decoded of parcel.unseal(start, end)) this.addDecoded(decoded, nowMs);
    }
  }

  sweep(nowMs: number): void {
    this.releaseRoots(nowMs - this.grouper.waitMs);
  }

  /** Releases the trees whose roots had arrived by then. Traces with no root go to the grouper. */
  releaseRoots(arrivedMs: number): void {
    let opened = 0;
    for (let stretch; (stretch = this.takeOldest(arrivedMs));) {
      const { traceId, hasRoot } = stretch;
      // Its root came later, and will bring it along.
      if (!hasRoot && this.byTrace.get(traceId)?.hasRoot) continue;
      this.open(traceId);
      if (++opened % TRACES_AT_ONCE === 0) this.grouper.releaseRoots(arrivedMs);
    }
    this.grouper.releaseRoots(arrivedMs);
  }

  /** Releases the spans that had arrived by then, with or without their roots. */
  releaseAny(arrivedMs: number): void {
    this.releaseRoots(arrivedMs);
    this.grouper.releaseAny(arrivedMs);
  }

  private addDecoded(span: SpanData, nowMs: number): void {
    this.open(span.traceId);
    this.addSpan(span, nowMs);
  }

  /** Nothing, for a span that the grouper has to see now. */
  private stretchFor(span: SealedSpan, delivery: Delivery, last?: Stretch): Stretch | undefined {
    const { traceId, kind, start } = span;
    if (mayBeWrappedJob(kind, delivery.parcel.scope)) return undefined;
    if (last?.delivery === delivery && last.end === start && last.traceId === traceId) return last;
    // By the end of a wait, it may have forgotten the parent of a late child.
    return this.grouper.knowsTrace(traceId) ? undefined : this.begin(span, delivery);
  }

  private begin({ traceId, start }: SealedSpan, delivery: Delivery): Stretch {
    const earlier = this.byTrace.get(traceId);
    const hasRoot = earlier?.hasRoot ?? false;
    const stretch = { traceId, delivery, start, end: start, decodedBytes: 0, hasRoot, earlier };
    this.byTrace.set(traceId, stretch);
    this.byArrival.push(stretch);
    if (delivery.stretches++ === 0) this.sealedBytes += delivery.parcel.heldBytes;
    return stretch;
  }

  private extend(stretch: Stretch, span: SealedSpan): void {
    // A few bytes can decode to many, and no check of the heap sees them while they are sealed.
    const bytes = Math.max(DETAILED_SPAN_BYTES + span.eventCount * EVENT_BYTES, span.contentBytes);
    stretch.end = span.end;
    stretch.hasRoot ||= mayBeRoot(span);
    stretch.decodedBytes += bytes;
    this.sealedBytes += bytes;
  }

  /** The oldest stretch that is still sealed, if it had arrived by then. */
  private takeOldest(arrivedMs: number): Stretch | undefined {
    for (let oldest; (oldest = this.byArrival.peek());) {
      if (oldest.delivery && oldest.delivery.arrivedMs > arrivedMs) break;
      this.byArrival.shift();
      if (oldest.delivery) return oldest;
    }
    return undefined;
  }

  /** Moves a trace to the grouper, in its order of arrival. */
  private open(traceId: string): void {
    const stretches: Stretch[] = [];
    for (let stretch = this.byTrace.get(traceId); stretch; stretch = stretch.earlier)
      stretches.push(stretch);
    this.byTrace.delete(traceId);
    for (const stretch of stretches.reverse()) {
      const { delivery, start, end, decodedBytes } = stretch;
      if (!delivery) continue;
      const { parcel, arrivedMs } = delivery;
      stretch.delivery = stretch.earlier = undefined;
      this.sealedBytes -= decodedBytes + (--delivery.stretches === 0 ? parcel.heldBytes : 0);
      for (const span of parcel.unseal(start, end)) this.addSpan(span, arrivedMs);
    }
  }
}
