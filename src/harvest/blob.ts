import { deflateSync } from 'node:zlib';

/** How the Node agent packs the bulky part of a trace or a slow query. */
export function blob(value: unknown): string {
  return deflateSync(JSON.stringify(value)).toString('base64');
}
