import { ClientRequest, type Agent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { isIP } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SecureContext } from 'node:tls';
import type { Settings } from '../config/settings';
import { isClosedByPeer } from './explain';
import { proxyFor, type Proxy } from './proxy';
import { keepInBackground, MAX_IDLE_MS } from './sockets';
import type { NoReply, Post, Reply, Transport } from './transport';
import { trustContext, type Warner } from './trust';

/** A connect reply with the browser agent's loader takes some hundred kilobytes. */
const MAX_REPLY_BYTES = 4 * 1024 * 1024;

/** Import this module lazily: it loads Node's HTTP and TLS. */
export class HttpsTransport implements Transport {
  private readonly secureContext: SecureContext;
  private readonly direct: Agent;
  private tunnel: Agent | undefined;
  /** When the last reply came, unless its connection has been closed here since. */
  private idleSinceMs: number | undefined;

  constructor(
    private readonly settings: Pick<Settings, 'proxy' | 'certificates'>,
    log: Warner,
  ) {
    this.secureContext = trustContext(settings.certificates, log);
    this.direct = new HttpsAgent({
      keepAlive: true,
      timeout: MAX_IDLE_MS,
      secureContext: this.secureContext,
    });
  }

  async post(
    request: Post,
    signal: AbortSignal,
    onSentWhole?: () => void,
  ): Promise<Reply | NoReply> {
    await this.discardDeadSocket(request);
    const proxy = proxyFor(request.endpoint, this.settings.proxy, process.env);
    const agent = proxy ? await this.through(proxy) : this.direct;
    const result = await exchange(request, agent, signal, onSentWhole);
    if (result.kind === 'reply') {
      this.idleSinceMs = Date.now();
      return result;
    }
    this.close();
    return { ...result, proxy: proxy?.url.host };
  }

  close(): void {
    this.direct.destroy();
    this.tunnel?.destroy();
    this.tunnel = undefined;
    this.idleSinceMs = undefined;
  }

  /** A request that is lost on a dead socket cannot be told from one whose reply was lost. */
  private async discardDeadSocket({ isRepeatable }: Post): Promise<void> {
    if (this.idleSinceMs === undefined) return;
    // The socket's own timer stands still while the machine is suspended.
    if (Date.now() - this.idleSinceMs > MAX_IDLE_MS) {
      this.close();
      return;
    }
    if (isRepeatable) return;
    // A close may have come while the app was busy. Between two turns, Node reads its sockets.
    await nextTurn();
    await nextTurn();
  }

  private async through(proxy: Proxy): Promise<Agent> {
    const { TunnelAgent } = await import('./tunnel-agent');
    return (this.tunnel ??= new TunnelAgent(proxy, this.secureContext));
  }
}

function exchange(
  { endpoint, path, headers, body }: Post,
  agent: Agent,
  signal: AbortSignal,
  onSentWhole: (() => void) | undefined,
): Promise<Reply | NoReply> {
  signal.throwIfAborted();
  return new Promise((resolve) => {
    // Instrumentation patches `https.request`, and would count these calls among the app's own.
    const request = new ClientRequest({
      ...endpoint,
      protocol: 'https:',
      defaultPort: 443,
      method: 'POST',
      path,
      headers: { ...headers, 'Content-Length': body.length },
      agent,
    });
    const chunks: Buffer[] = [];
    let status: number | undefined;
    let sentWhole = false;

    // Once there is a status it stands, whatever becomes of the rest of the reply.
    const settle = (error?: unknown): void => {
      signal.removeEventListener('abort', onAbort);
      const wasStale = request.reusedSocket && isClosedByPeer(error);
      if (status === undefined) resolve({ kind: 'no_reply', error, sentWhole, wasStale });
      else resolve({ kind: 'reply', status, text: Buffer.concat(chunks).toString() });
    };
    const onAbort = (): void => {
      settle(signal.reason);
      request.destroy();
    };
    signal.addEventListener('abort', onAbort);

    request.on('socket', (socket) => {
      if (socket.connecting) keepInBackground(socket, !isIP(endpoint.host));
      else socket.unref();
      socket.setNoDelay(true);
    });
    request.on('response', (response) => {
      status = response.statusCode;
      let bytes = 0;
      response.on('data', (chunk: Buffer) => {
        bytes += chunk.length;
        if (bytes <= MAX_REPLY_BYTES) chunks.push(chunk);
        else request.destroy();
      });
      response.on('close', settle);
    });
    request.on('error', settle);
    // The last byte goes alone, and at once. Node tells of a finished write only later, and a process
    // that exits in between must know whether the collector has the request.
    request.write(body.subarray(0, -1), (error) => {
      if (error || request.destroyed) return;
      request.end(body.subarray(-1));
      sentWhole = true;
      onSentWhole?.();
    });
  });
}
