import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Signal } from '../../otlp/request';
import { messageOf } from '../../support/text';
import { renderPage } from '../page/html';
import { foreignCause } from './local-only';
import { receiveOtlp, type OtlpListener } from './otlp-receiver';
import type { Snapshots } from './snapshots';

const MODEL_PATH = '/model.json';

const SIGNALS = new Map<string, Signal>([
  ['/v1/traces', 'traces'],
  ['/v1/metrics', 'metrics'],
  ['/v1/logs', 'logs'],
]);

const HEADERS = new Map([
  ['Cache-Control', 'no-store'],
  ['X-Content-Type-Options', 'nosniff'],
  ['X-Frame-Options', 'DENY'],
  ['Cross-Origin-Resource-Policy', 'same-origin'],
]);

/** The page, its model and the OTLP receiver. */
export function createHttpServer(snapshots: Snapshots, listener: OtlpListener): Server {
  const page = renderPage({ liveUrl: MODEL_PATH });

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = '', url = '' } = request;
    const path = url.replace(/\?.*/, '');
    const signal = SIGNALS.get(path);
    for (const [name, value] of HEADERS) response.setHeader(name, value);

    const refusal = refusalOf(request, path);
    if (refusal) {
      const [status, cause, allow] = refusal;
      // A refused export is lost data, which an exporter mentions only in its debug log.
      if (method === 'POST') listener.onProblem(`POST ${path.slice(0, 100)}`, cause);
      if (allow) response.setHeader('Allow', allow);
      response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${cause}\n`);
    } else if (signal) await receiveOtlp(signal, request, response, listener);
    else if (path === MODEL_PATH) sendModel(snapshots, request, response);
    else response.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8' }).end(page);
  }

  const server = createServer((request, response) => {
    handle(request, response).catch((error: unknown) => {
      listener.onProblem('serve', `a request failed: ${messageOf(error)}`);
      if (!response.headersSent) response.writeHead(500);
      response.end();
    });
  });
  return server.on('clientError', (error: NodeJS.ErrnoException, socket) => {
    if (error.code === 'HPE_PAUSED_H2_UPGRADE' || error.code === 'HPE_INVALID_METHOD') {
      const cause = 'a client spoke gRPC or TLS; this port takes OTLP over plain HTTP/1.1';
      listener.onProblem('serve', cause);
    }
    if (socket.writable) socket.end('HTTP/1.1 400 Bad Request\r\nConnection: close\r\n\r\n');
    socket.destroy();
  });
}

function refusalOf(
  { method, headers }: IncomingMessage,
  path: string,
): [status: number, cause: string, allow?: string] | undefined {
  const foreign = foreignCause(headers);
  if (foreign) return [403, foreign];
  if (SIGNALS.has(path)) return method === 'POST' ? undefined : [405, 'OTLP takes POST', 'POST'];
  const hint = `OTLP goes to ${[...SIGNALS.keys()].join(', ')}`;
  if (path !== '/' && path !== MODEL_PATH) return [404, `no such path; ${hint}`];
  return method === 'GET' || method === 'HEAD' ? undefined : [405, hint, 'GET, HEAD'];
}

function sendModel(snapshots: Snapshots, request: IncomingMessage, response: ServerResponse): void {
  const { etag, pieces, bytes } = snapshots.current();
  response.setHeader('ETag', etag);
  if (request.headers['if-none-match'] === etag) {
    response.writeHead(304).end();
    return;
  }
  response.writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': bytes }).cork();
  for (const piece of pieces) response.write(piece);
  response.end();
}
