import type { Synthetics } from '../apm/transaction';
import type { ServerSettings } from '../config/server-settings';
import { isRecord } from '../support/objects';
import { parseJson, reveal, revealList } from './encoding';

const VERSION = 1;
const FIELD_COUNT = 5;
const MAX_INFO_FIELDS = 32;
const MAX_VALUE_LENGTH = 255;
const INFO_KEY = /^[a-z][\w -]{0,63}$/i;

const isValue = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= MAX_VALUE_LENGTH;

/** The monitor that made a request, if it belongs to an account that we trust. */
export function parseSynthetics(
  header: string | undefined,
  infoHeader: string | undefined,
  { encodingKey, trustedAccountIds }: ServerSettings,
): Synthetics | undefined {
  if (header === undefined || !encodingKey) return undefined;
  const fields = revealList(header, encodingKey);
  const [version, account, resourceId, jobId, monitorId] = fields;
  if (fields.length !== FIELD_COUNT || version !== VERSION) return undefined;
  if (!trustedAccountIds.some((trusted) => trusted === account)) return undefined;
  if (!isValue(resourceId) || !isValue(jobId) || !isValue(monitorId)) return undefined;
  const info = infoHeader === undefined ? {} : infoOf(parseJson(reveal(infoHeader, encodingKey)));
  return { resourceId, jobId, monitorId, info };
}

function infoOf(json: unknown): Record<string, string> {
  if (!isRecord(json) || json.version !== VERSION) return {};
  const { type, initiator, attributes } = json;
  const fields = Object.entries<unknown>({ type, initiator })
    .concat(isRecord(attributes) ? Object.entries(attributes) : [])
    .filter((field): field is [string, string] => INFO_KEY.test(field[0]) && isValue(field[1]));
  return Object.fromEntries(fields.slice(0, MAX_INFO_FIELDS));
}
