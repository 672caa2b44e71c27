import { builtin } from '../support/builtins';
import type { Configuration } from '../config/configuration';
import { obfuscate, reveal, revealList } from './encoding';
import type { Exchange } from './exchange';

/** Cross-application tracing, which linked New Relic apps before distributed tracing. */

export interface CrossApplicationKeys {
  readonly encodingKey: string;
  /** This app, as `account#app`. */
  readonly crossProcessId: string;
  readonly trustedAccountIds: readonly number[];
}

/** What a calling transaction says of itself. */
export interface Referrer {
  readonly transactionId: string;
  readonly tripId: string | undefined;
  readonly pathHash: string | undefined;
}

export interface CallingApp {
  readonly crossProcessId: string;
  readonly referrer: Referrer | undefined;
}

/** What a called transaction says of itself in its response. */
export interface AppData {
  readonly crossProcessId: string;
  readonly transactionName: string;
  readonly transactionId: string | undefined;
}

const CROSS_PROCESS_ID = /^(\d{1,16})#\d{1,16}$/;
const PATH_HASH = /^[\da-f]{1,8}$/i;
const MAX_ID_LENGTH = 64;

const isId = (value: unknown): value is string =>
  typeof value === 'string' && value !== '' && value.length <= MAX_ID_LENGTH;

/** Nothing, unless the feature is on and New Relic has given the keys. */
export function crossApplicationKeys({
  settings,
  server: { encodingKey, crossProcessId, trustedAccountIds },
}: Configuration): CrossApplicationKeys | undefined {
  return settings.crossApplicationTracer.enabled && encodingKey && crossProcessId
    ? { encodingKey, crossProcessId, trustedAccountIds }
    : undefined;
}

function isTrusted(id: unknown, keys: CrossApplicationKeys): id is string {
  const account = typeof id === 'string' ? CROSS_PROCESS_ID.exec(id)?.[1] : undefined;
  return keys.trustedAccountIds.includes(Number(account));
}

export function parseCallingApp(
  exchange: Exchange | undefined,
  keys: CrossApplicationKeys,
): CallingApp | undefined {
  const crossProcessId = reveal(exchange?.crossProcessId ?? '', keys.encodingKey);
  if (!isTrusted(crossProcessId, keys)) return undefined;
  const fields = revealList(exchange?.transaction, keys.encodingKey);
  const [transactionId, , tripId, pathHash] = fields.map((field) => field ?? undefined);
  const isWellFormed =
    isId(transactionId) &&
    (tripId === undefined || isId(tripId)) &&
    (pathHash === undefined || isId(pathHash));
  return {
    crossProcessId,
    referrer: isWellFormed ? { transactionId, tripId, pathHash } : undefined,
  };
}

/** Stands for the chain of transactions that led to this one. */
export function pathHashOf(appName: string, transactionName: string, referring = ''): string {
  const before = PATH_HASH.test(referring) ? parseInt(referring, 16) : 0;
  const own = builtin('node:crypto')
    .createHash('md5')
    .update(`${appName};${transactionName}`)
    .digest()
    .readUInt32BE(12);
  return ((((before << 1) | (before >>> 31)) ^ own) >>> 0).toString(16).padStart(8, '0');
}

export function formatReferrer(referrer: Referrer, keys: CrossApplicationKeys): string {
  const { transactionId, tripId, pathHash } = referrer;
  return obfuscate(JSON.stringify([transactionId, false, tripId, pathHash]), keys.encodingKey);
}

export function formatAppData(
  { crossProcessId, transactionName, transactionId }: AppData,
  timing: { queueSeconds: number; responseSeconds: number; contentLength: number },
  keys: CrossApplicationKeys,
): string {
  const { queueSeconds, responseSeconds, contentLength } = timing;
  // prettier-ignore
  const fields = [
    crossProcessId, transactionName, queueSeconds, responseSeconds, contentLength, transactionId, false,
  ];
  return obfuscate(JSON.stringify(fields), keys.encodingKey);
}

export function parseAppData(header: string, keys: CrossApplicationKeys): AppData | undefined {
  const [crossProcessId, transactionName, , , , id] = revealList(header, keys.encodingKey);
  if (!isTrusted(crossProcessId, keys) || typeof transactionName !== 'string') return undefined;
  return { crossProcessId, transactionName, transactionId: isId(id) ? id : undefined };
}
