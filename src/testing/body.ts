import type { IncomingMessage } from 'node:http';

/**
 * Nothing, if the client left. Past `maxBytes` it resolves at once, with more than that many bytes,
 * and lets the rest go by.
 */
export function readBody(incoming: IncomingMessage, maxBytes: number): Promise<Buffer | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const finish = (): void => resolve(Buffer.concat(chunks.splice(0)));
    incoming.on('data', (chunk: Buffer) => {
      if (bytes > maxBytes) return;
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes > maxBytes) finish();
    });
    incoming.on('end', finish).on('error', () => resolve(undefined));
  });
}
