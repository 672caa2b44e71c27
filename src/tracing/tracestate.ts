/** What a New Relic agent tells the service that it calls. */
export interface TracePayload {
  readonly type: string;
  readonly account: string;
  readonly app: string;
  readonly spanId: string | undefined;
  readonly transactionId: string | undefined;
  readonly sampled: boolean | undefined;
  readonly priority: number | undefined;
  readonly timestampMs: number;
}

export interface InboundTraceState {
  /** From the member under our trust key, if it is there and well formed. */
  readonly payload: TracePayload | undefined;
  /** The keys of the other members. */
  readonly vendors: readonly string[];
}

/** Stands for the trust key where there is no account to ask, as when a file is translated. */
export const ANY_ACCOUNT = '*';

const CALLER_TYPES = ['App', 'Browser', 'Mobile'];
const MAX_MEMBERS = 32;
const MAX_MEMBER_LENGTH = 513;

function parseMember(value: string): TracePayload | undefined {
  const [version, typeCode, account, app, spanId, transactionId, sampled, priority, timestamp] =
    value.split('-');
  const type = typeCode ? CALLER_TYPES[Number(typeCode)] : undefined;
  if (
    !/^\d+$/.test(version ?? '') ||
    !type ||
    !account ||
    !app ||
    !/^\d{1,16}$/.test(timestamp ?? '')
  )
    return undefined;
  return {
    type,
    account,
    app,
    spanId: spanId === '' ? undefined : spanId,
    transactionId: transactionId === '' ? undefined : transactionId,
    sampled: sampled === '1' || sampled === '0' ? sampled === '1' : undefined,
    priority: priority && Number.isFinite(Number(priority)) ? Number(priority) : undefined,
    timestampMs: Number(timestamp),
  };
}

export function parseTraceState(header: string, trustKey: string | undefined): InboundTraceState {
  let ours: string | undefined;
  const vendors: string[] = [];
  for (const member of header.split(',', MAX_MEMBERS)) {
    const separator = member.indexOf('=');
    if (separator < 1 || member.length > MAX_MEMBER_LENGTH) continue;
    const key = member.slice(0, separator).trim();
    const isOurs =
      trustKey === ANY_ACCOUNT
        ? key.endsWith('@nr')
        : trustKey !== undefined && key === `${trustKey}@nr`;
    if (isOurs && ours === undefined) ours = member.slice(separator + 1).trim();
    else vendors.push(key);
  }
  return { payload: ours === undefined ? undefined : parseMember(ours), vendors };
}
