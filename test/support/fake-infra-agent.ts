import http from 'node:http';
import net from 'node:net';
import { isLossless } from './integration-schema';

/** Stands in for the Infrastructure agent's HTTP or TCP server, on loopback. */
export class FakeInfraAgent {
  readonly payloads: any[] = [];
  /** What the real agent would have refused or discarded part of. */
  readonly refused: string[] = [];
  /** Answers HTTP requests with this status, without taking their payloads. */
  status: number | undefined;
  port = 0;
  connections = 0;
  private server: net.Server | undefined;
  private readonly sockets = new Set<net.Socket>();
  private readonly backlog: net.Socket[] = [];
  private isFrozen = false;
  private isServingTcp = false;
  private readonly httpServer = http.createServer((request, response) =>
    this.answer(request, response),
  );

  constructor(readonly kind: 'http' | 'tcp') {}

  /** The exporter's `metrics` options that lead here. */
  get options() {
    return { destination: this.kind, agent: { host: '127.0.0.1', port: this.port } };
  }

  /** The samples of protocols 2 and 3, or the metrics of protocol 4. */
  get metrics(): any[] {
    return metricsIn(this.payloads);
  }

  /** After `stop()`, it listens on the same port again. */
  async start() {
    const server = net.createServer({ pauseOnConnect: true }, (socket) => {
      this.connections++;
      this.sockets.add(socket);
      socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
      this.backlog.push(socket);
      this.accept();
    });
    await new Promise<void>((resolve) => server.listen(this.port, '127.0.0.1', resolve));
    this.port = (server.address() as net.AddressInfo).port;
    this.server = server;
    return this;
  }

  async stop() {
    this.backlog.length = 0;
    for (const socket of this.sockets) socket.destroy();
    await new Promise((resolve) => (this.server ? this.server.close(resolve) : resolve(null)));
    this.server = undefined;
  }

  /** Like a stopped process: new connections succeed, and are read only after `thaw()`. */
  freeze() {
    this.isFrozen = true;
  }

  thaw() {
    this.isFrozen = false;
    this.accept();
  }

  private accept() {
    for (let socket; !this.isFrozen && !this.isServingTcp && (socket = this.backlog.shift());) {
      if (socket.destroyed) continue;
      if (this.kind === 'http') this.httpServer.emit('connection', socket);
      else this.serveTcp(socket);
      socket.resume();
    }
  }

  /** One connection at a time. A last line without a newline is discarded. */
  private serveTcp(socket: net.Socket) {
    let rest = '';
    this.isServingTcp = true;
    socket.setEncoding('utf8').on('data', (chunk) => {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop()!;
      lines.forEach((line) => this.take(line));
    });
    socket.on('close', () => {
      this.isServingTcp = false;
      this.accept();
    });
  }

  private answer(request: http.IncomingMessage, response: http.ServerResponse) {
    const chunks: Buffer[] = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const route = `${request.method} ${request.url}`;
      if (this.status) response.writeHead(this.status).end('cannot emit HTTP payload');
      else if (route === 'GET /v1/data/ready') response.end();
      else if (route !== 'POST /v1/data') response.writeHead(404).end();
      else if (this.take(Buffer.concat(chunks).toString())) response.writeHead(204).end();
      else response.writeHead(500).end('cannot emit HTTP payload');
    });
  }

  private take(text: string) {
    try {
      const payload = JSON.parse(text);
      if (isLossless(payload)) return this.payloads.push(payload);
    } catch {
      // Refused below.
    }
    this.refused.push(text);
    return 0;
  }
}

export function metricsIn(payloads: readonly any[]): any[] {
  return payloads.flatMap(({ data }) => data.flatMap(({ metrics }: any) => metrics));
}
