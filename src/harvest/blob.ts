import { builtin } from '../support/builtins';

/** How the Node agent packs the bulky part of a trace or a slow query. */
export function blob(value: unknown): string {
  return builtin('node:zlib').deflateSync(JSON.stringify(value)).toString('base64');
}
