import type { Settings } from '../config/settings';
import type { HarvestMethod, RunId } from '../harvest/batch';
import { builtin } from '../support/builtins';
import type { Clock } from '../support/clock';
import { jsonIn } from '../support/json';
import type { Log } from '../support/log';
import { isRecord } from '../support/objects';
import { waitFor, type Procedure } from '../support/procedure';
import { truncateBytes } from '../support/text';
import { replyTimeout } from '../support/timeout';
import { LIBRARY_NAME, LIBRARY_VERSION } from '../support/version';
import type { Body } from './body';
import type { Endpoint } from './endpoint';
import { explainNoReply, explainStatus } from './explain';
import type { BlockingTransport, NoReply, Post, Reply, Transport } from './transport';

export type Method = HarvestMethod | 'preconnect' | 'connect' | 'agent_settings' | 'shutdown';

/** Where a call goes. After connect, it also names the run. */
export interface Target {
  readonly endpoint: Endpoint;
  readonly runId?: NonNullable<RunId>;
  readonly headers?: Readonly<Record<string, string>>;
}

/** What a call came to. The kinds of failure say what to do about it in a harvest. */
export type Answer =
  | { readonly kind: 'accepted'; readonly returnValue: unknown }
  | { readonly kind: 'discard'; readonly problem: string; readonly status: number }
  | { readonly kind: 'keep' | 'restart' | 'stop'; readonly problem: string };

export interface ClientOptions {
  readonly settings: () => Settings;
  readonly log: Log;
  readonly clock: Clock;
  /** Runs `action` with tracing suppressed. */
  readonly untraced: <Result>(action: () => Result) => Result;
  readonly transport?: Transport | undefined;
}

/** How far a request on the event loop has come. */
interface Progress {
  sentWhole: boolean;
  result?: Reply | NoReply;
}

/** Stands for a reply that can no longer be read. */
const ASSUMED_REPLY: Reply = { kind: 'reply', status: 202, text: '' };

const REQUEST_TIMEOUT_MS = 20_000;
const MAX_QUOTED_BYTES = 500;
const USER_AGENT = `${LIBRARY_NAME}/${LIBRARY_VERSION} (nodejs ${process.versions.node} ${process.platform}-${process.arch})`;

/** The status table. */
function kindOf(status: number): Answer['kind'] {
  if (status === 200 || status === 202) return 'accepted';
  if (status === 401 || status === 409) return 'restart';
  if (status === 410) return 'stop';
  return [408, 429, 500, 503].includes(status) ? 'keep' : 'discard';
}

/** Calls the collector's methods, one at a time. No call throws. */
export class Client {
  private transport: Transport | undefined;
  private inFlight: AbortController | undefined;
  private abortReason: Error | undefined;
  private blocking: BlockingTransport | undefined;

  constructor(private readonly options: ClientOptions) {
    this.transport = options.transport;
  }

  /** Why no call can succeed any more. */
  get refusal(): string | undefined {
    return this.abortReason?.message ?? this.blocking?.refusal;
  }

  /** `onUnanswered` hears of each request that left whole and got no reply: it may have arrived. */
  *call(target: Target, method: Method, body: Body, onUnanswered?: () => void): Procedure<Answer> {
    const { endpoint } = target;
    const key = this.options.settings().licenseKey ?? '';
    const request = postOf(target, method, body, key);
    let result = yield* this.attempt(request, onUnanswered);
    if (result.kind === 'no_reply' && result.wasStale)
      result = yield* this.attempt(request, onUnanswered);
    if (result.kind === 'no_reply')
      return { kind: 'keep', problem: explainNoReply(endpoint, result) };

    const { status } = result;
    const kind = kindOf(status);
    const { return_value: returnValue, exception } = parseObject(result.text);
    if (kind === 'accepted') return { kind, returnValue };
    const said = isRecord(exception) && typeof exception.message === 'string' && exception.message;
    // Masked before it is cut, since the log would not know a part of the key.
    const quoted = said ? truncateBytes(said.replaceAll(key, '****'), MAX_QUOTED_BYTES) : '';
    const problem = explainStatus(endpoint, status, quoted);
    return kind === 'discard' ? { kind, problem, status } : { kind, problem };
  }

  /** A call whose answer is of no use. At exit it is left out, since the data needs the time. */
  *mention(target: Target, method: Method, body: Body, timeoutMs: number): Procedure<void> {
    const request = postOf(target, method, body, this.options.settings().licenseKey ?? '');
    yield* waitFor<unknown>({
      start: () => this.post(request, { sentWhole: false }, timeoutMs),
      block: () => undefined,
    });
  }

  /** Closes the socket that is kept between calls. */
  hangUp(): void {
    this.transport?.close();
  }

  /** The next call takes the proxy and the certificates from the settings as they are then. */
  renewTransport(): void {
    this.hangUp();
    this.transport = this.options.transport;
  }

  /** Fails the call under way, and every later one. */
  abort(problem: string): void {
    this.abortReason = new Error(problem);
    this.inFlight?.abort(this.abortReason);
  }

  /** For the calls that block, once the event loop has stopped. */
  blockOn(transport: BlockingTransport): void {
    this.blocking = transport;
  }

  private *attempt(
    request: Post,
    onUnanswered: (() => void) | undefined,
  ): Procedure<Reply | NoReply> {
    const progress: Progress = { sentWhole: false };
    const result = yield* waitFor({
      start: async () => (progress.result = await this.post(request, progress)),
      block: () => progress.result ?? this.postBlocking(request, progress),
    });
    if (result.kind === 'no_reply' && result.sentWhole) onUnanswered?.();
    return result;
  }

  private postBlocking(request: Post, { sentWhole }: Progress): Reply | NoReply {
    const { blocking, refusal } = this;
    if (!blocking || refusal) return { kind: 'no_reply', error: new Error(refusal), sentWhole };
    // Data that has left would count twice if it went again. A handshake needs its reply.
    return sentWhole && !request.isRepeatable ? ASSUMED_REPLY : blocking.post(request);
  }

  private async post(
    request: Post,
    progress: Progress,
    timeoutMs = REQUEST_TIMEOUT_MS,
  ): Promise<Reply | NoReply> {
    if (this.abortReason) return { kind: 'no_reply', error: this.abortReason, sentWhole: false };
    const { clock, untraced } = this.options;
    const inFlight = (this.inFlight = new AbortController());
    const cancelTimeout = replyTimeout(clock, timeoutMs, () =>
      inFlight.abort(new Error(`no reply came within ${timeoutMs / 1000} s`)),
    );
    try {
      const transport = this.transport ?? (await this.openTransport());
      const onSentWhole = (): void => void (progress.sentWhole = true);
      return await untraced(() => transport.post(request, inFlight.signal, onSentWhole));
    } catch (error) {
      return { kind: 'no_reply', error, sentWhole: false };
    } finally {
      cancelTimeout();
    }
  }

  /** Setting up TLS takes milliseconds, and so does the first request: each gets a turn. */
  private async openTransport(): Promise<Transport> {
    const { HttpsTransport } = await import('./https-transport');
    const { settings, log } = this.options;
    const transport = (this.transport = new HttpsTransport(settings(), log));
    // Not the global timer, which an app's tests may have faked.
    const { setImmediate: nextTurn } = builtin('node:timers/promises');
    await nextTurn();
    return transport;
  }
}

function postOf(target: Target, method: Method, body: Body, licenseKey: string): Post {
  const query = new URLSearchParams({
    marshal_format: 'json',
    protocol_version: '17',
    license_key: licenseKey,
    method,
  });
  if (target.runId !== undefined) query.set('run_id', String(target.runId));
  return {
    endpoint: target.endpoint,
    path: `/agent_listener/invoke_raw_method?${query.toString()}`,
    headers: {
      ...target.headers,
      'Content-Type': 'application/json',
      'Content-Encoding': body.encoding,
      'User-Agent': USER_AGENT,
    },
    body: body.bytes,
    isRepeatable: method === 'preconnect' || method === 'connect',
  };
}

function parseObject(text: string): Record<string, unknown> {
  const value = jsonIn(text);
  return isRecord(value) ? value : {};
}
