import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { messageOf, printable } from '../support/text';
import { CommandError } from './exit-codes';

const CLEAR_LINE = '\r\u001b[K';

let showsStatus = false;

/** One line on standard error. */
export function say(message: string): void {
  clearStatus();
  process.stderr.write(`nr-bridge: ${printable(message)}\n`);
}

/** A line that the next one replaces. Only a terminal gets it. */
export function showStatus(text: string): void {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return;
  stderr.write(CLEAR_LINE + printable(text).slice(0, (stderr.columns || 80) - 1));
  showsStatus = true;
}

export function clearStatus(): void {
  if (showsStatus) process.stderr.write(CLEAR_LINE);
  showsStatus = false;
}

/** "no such file or directory", without the system call and the path that Node adds. */
export function causeOf(error: unknown): string {
  const { errno = 0 } = Object(error) as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}

/** Writes lines, and tells a reader that has left from a write that has failed. */
export class LineWriter {
  private error: NodeJS.ErrnoException | undefined;

  constructor(private readonly stream: Writable) {
    stream.on('error', (error) => (this.error ??= error));
  }

  get isClosed(): boolean {
    return this.error !== undefined;
  }

  get isFull(): boolean {
    return this.stream.writableNeedDrain;
  }

  write(line: string, end = '\n'): void {
    if (this.isClosed) return;
    if (this.stream === process.stdout && process.stdout.isTTY) clearStatus();
    this.stream.write(line + end);
  }

  async drain(): Promise<void> {
    if (this.isFull && !this.isClosed) await once(this.stream, 'drain').catch(() => undefined);
  }

  /** Waits until all is written. A closed pipe, as after `| head`, is no failure. */
  async flush(): Promise<void> {
    if (!this.isClosed) {
      const error = await new Promise<Error | null | undefined>((done) =>
        this.stream.write('', done),
      );
      this.error ??= error ?? undefined;
    }
    if (this.error && this.error.code !== 'EPIPE')
      throw new CommandError(`cannot write the output: ${causeOf(this.error)}`);
  }
}
