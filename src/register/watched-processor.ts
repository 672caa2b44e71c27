import type { SdkSpan } from '../otel/sdk-span';
import { NewRelicSpanProcessor } from '../otel/span-processor';

/** Knows whether any span has ended since its last complete flush. */
export class WatchedSpanProcessor extends NewRelicSpanProcessor {
  private ended = 0;
  private flushed = 0;

  get hasUnflushedSpans(): boolean {
    return this.link.isActive && this.flushed < this.ended;
  }

  override onEnd(span: SdkSpan): void {
    this.ended++;
    super.onEnd(span);
  }

  override async forceFlush(): Promise<void> {
    const { ended } = this;
    await super.forceFlush();
    this.flushed = Math.max(this.flushed, ended);
  }

  /** Spans that end after this are counted as dropped, and no flush could save them. */
  override async shutdown(): Promise<void> {
    await super.shutdown();
    this.flushed = Infinity;
  }
}
