import { every, type CancelTimer, type Clock } from '../../support/clock';
import { causeOf, type SendResult, type Transport } from './transport';

export const HEARTBEAT = '{}\n';

/** The agent drops samples in silence when a burst outruns its queue, and a pipe has no reply. */
const PAUSE_UNDER_AGENT_MS = 20;
const BURST_BYTES = 16_384;

/** Resolves when the stream has taken the text. A closed pipe rejects, and does not crash. */
export function writeTo(stream: NodeJS.WritableStream, text: string | Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    if ((stream.writable as boolean | undefined) === false) throw new Error('the stream is closed');
    // After a failure this stays, since the stream emits the error once it has called back.
    stream.once('error', reject);
    stream.write(text, (error) => {
      if (error) reject(error);
      else {
        stream.removeListener('error', reject);
        resolve();
      }
    });
  });
}

export class StreamTransport implements Transport {
  readonly description: string;
  readonly advice = 'Check that something is reading it.';
  private readonly stopHeartbeats: CancelTimer | undefined;
  private pendingWrites = 0;

  constructor(
    private readonly stream: NodeJS.WritableStream,
    private readonly clock: Clock,
    /** Given when the agent started this process, and kills it if it falls silent. */
    private readonly heartbeatMs: number | undefined,
  ) {
    this.description = stream === process.stdout ? 'standard output' : 'the given stream';
    if (heartbeatMs === undefined) return;
    this.stopHeartbeats = every(clock, heartbeatMs, () => {
      if (this.pendingWrites === 0) void this.write(HEARTBEAT);
    });
  }

  /** A write cannot be taken back, so it waits for as long as the stream does. */
  async send(line: Buffer): Promise<SendResult> {
    const result = await this.write(line);
    if (this.heartbeatMs !== undefined && line.length >= BURST_BYTES)
      await new Promise<void>((resolve) => this.clock.after(PAUSE_UNDER_AGENT_MS, resolve));
    return result;
  }

  /** The stream is the app's, and stays open. */
  close(): void {
    this.stopHeartbeats?.();
  }

  private async write(text: string | Buffer): Promise<SendResult> {
    this.pendingWrites++;
    try {
      await writeTo(this.stream, text);
      return { outcome: 'delivered' };
    } catch (error) {
      return { outcome: 'disconnected', cause: causeOf(error as Error) };
    } finally {
      this.pendingWrites--;
    }
  }
}
