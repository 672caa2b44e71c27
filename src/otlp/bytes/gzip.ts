import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { slices } from './byte-reader';

/** Deflate expands about a thousandfold at most, so one slice gives no more than 16 MiB. */
const SLICE_BYTES = 16 * 1024;
const OUTPUT_CHUNK_BYTES = 64 * 1024;

/**
 * Decompresses as far as the data is sound, then calls `onDamage` and ends normally.
 * The stream is fed by hand because a piped one discards its unread output when it fails.
 */
export async function* gunzip(
  compressed: AsyncIterable<Buffer>,
  onDamage: (cause: string) => void,
): AsyncGenerator<Buffer> {
  const output: Buffer[] = [];
  const stream = createGunzip({ chunkSize: OUTPUT_CHUNK_BYTES });
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  try {
    for await (const slice of slices(compressed, SLICE_BYTES)) {
      await new Promise((resolve) => {
        stream.once('error', resolve).write(slice, () => {
          if (!stream.errored) stream.off('error', resolve);
          resolve(undefined);
        });
      });
      if (stream.errored) break;
      yield* output.splice(0);
    }
    const damage = await finished(stream.end()).then(() => undefined, describeDamage);
    yield* output;
    if (damage !== undefined) onDamage(damage);
  } finally {
    stream.destroy();
  }
}

export function describeDamage(error: NodeJS.ErrnoException): string {
  return error.code === 'Z_BUF_ERROR'
    ? 'the gzip data is cut off'
    : `the gzip data is damaged: ${error.message}`;
}
