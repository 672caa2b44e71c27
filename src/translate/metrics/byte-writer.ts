import { MAX_UTF8_BYTES_PER_CODE_UNIT } from '../../support/text';

const FIRST_CAPACITY = 16_384;

/** Joins pieces of JSON as UTF-8. Joining them as strings would keep the garbage collector busy. */
export class ByteWriter {
  length = 0;
  private buffer = Buffer.allocUnsafe(FIRST_CAPACITY);

  bytes(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  text(text: string): this {
    this.reserve(text.length * MAX_UTF8_BYTES_PER_CODE_UNIT);
    this.length += this.buffer.write(text, this.length);
    return this;
  }

  /** For a few characters, a loop is quicker than a call out of JavaScript. */
  ascii(text: string): this {
    this.reserve(text.length);
    const { buffer, length } = this;
    for (let at = 0; at < text.length; at++) buffer[length + at] = text.charCodeAt(at);
    this.length += text.length;
    return this;
  }

  number(value: number): this {
    return this.ascii(String(value));
  }

  /** Hands over a copy of what was written, and starts again. */
  take(): Buffer {
    const written = Buffer.allocUnsafeSlow(this.length);
    this.buffer.copy(written, 0, 0, this.length);
    this.length = 0;
    return written;
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.length + bytes));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}
