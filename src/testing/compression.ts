import { deflateSync, unzipSync } from 'node:zlib';
import { itemsOf } from './wire';

/** For a body on the wire, for the same body decompressed, and for all its blobs together. */
export const MAX_PAYLOAD_BYTES = 32 * 1024 * 1024;

export class TooLargeError extends Error {
  constructor() {
    super(`it is larger than the limit of ${MAX_PAYLOAD_BYTES / 2 ** 20} MiB`);
  }
}

/** Takes gzip or deflate, and stops as soon as the result passes `maxBytes`. */
export function decompress(bytes: Buffer, maxBytes = MAX_PAYLOAD_BYTES): Buffer {
  try {
    return unzipSync(bytes, { maxOutputLength: Math.max(maxBytes, 1) });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === 'ERR_BUFFER_TOO_LARGE' ? new TooLargeError() : error;
  }
}

/** Where each item of these methods has a blob: base64 of deflated JSON. */
const BLOB_SLOTS = new Map([
  ['transaction_sample_data', 4],
  ['sql_trace_data', 9],
]);

function mapBlobs(method: string, body: unknown, change: (blob: unknown) => unknown): unknown {
  const slot = BLOB_SLOTS.get(method);
  if (slot === undefined || !Array.isArray(body)) return body;
  const items = itemsOf(body).map((item) =>
    Array.isArray(item) && slot < item.length
      ? (item as unknown[]).with(slot, change(item[slot]))
      : item,
  );
  return (body as unknown[]).with(-1, items);
}

/** A copy of `body` with its blobs inflated. Those that are plain JSON stay as they are. */
export function inflateBlobs(method: string, body: unknown): unknown {
  let roomBytes = MAX_PAYLOAD_BYTES;
  return mapBlobs(method, body, (blob): unknown => {
    if (typeof blob !== 'string') return blob;
    const json = decompress(Buffer.from(blob, 'base64'), roomBytes);
    roomBytes -= json.length;
    return JSON.parse(json.toString());
  });
}

/** The reverse. A packed trace adds nothing to the nesting of the JSON around it. */
export function packBlobs(method: string, body: unknown): unknown {
  return mapBlobs(method, body, (blob) => deflateSync(JSON.stringify(blob)).toString('base64'));
}
