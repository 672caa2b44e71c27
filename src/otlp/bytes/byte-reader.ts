/** A stream of bytes that can be looked into before it is consumed. */
export class ByteReader {
  private readonly source: AsyncIterator<Uint8Array>;
  private buffered: Buffer = Buffer.alloc(0);

  constructor(bytes: AsyncIterable<Uint8Array>) {
    this.source = bytes[Symbol.asyncIterator]();
  }

  /** The next `count` bytes, or fewer at the end. They stay to be read. */
  async peek(count: number): Promise<Buffer> {
    if (this.buffered.length < count) {
      const chunks: Uint8Array[] = [this.buffered];
      for (let length = this.buffered.length; length < count;) {
        const next = await this.source.next();
        if (next.done) break;
        chunks.push(next.value);
        length += next.value.length;
      }
      this.buffered = Buffer.concat(chunks);
    }
    return this.buffered.subarray(0, count);
  }

  async take(count: number): Promise<Buffer> {
    const bytes = await this.peek(count);
    this.buffered = this.buffered.subarray(bytes.length);
    return bytes;
  }

  async *rest(): AsyncGenerator<Buffer> {
    yield await this.take(this.buffered.length);
    for (let next = await this.source.next(); !next.done; next = await this.source.next())
      yield Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
  }

  /** Releases the source, such as an open file. */
  async close(): Promise<void> {
    await this.source.return?.();
  }
}

/** The same bytes, in chunks of at most `maxBytes`. */
export async function* slices(
  chunks: AsyncIterable<Buffer>,
  maxBytes: number,
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks)
    for (let start = 0; start < chunk.length; start += maxBytes)
      yield chunk.subarray(start, start + maxBytes);
}
