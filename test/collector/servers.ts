import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';

/** Listens on loopback until the test ends, and gives the port. */
export async function listen(server: Server, port = 0) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}

/** Accepts connections and says nothing. */
export const silentPort = () => listen(createServer());

/** A port of ours that has just stopped listening. */
export async function refusingPort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

/** Never completes a TCP handshake, like a firewall: Linux drops SYNs once the backlog is full. */
export async function unansweringPort() {
  const worker = new Worker(
    `const server = require('node:net').createServer();
     server.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
       require('node:worker_threads').parentPort.postMessage(server.address().port);
       Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
     });`,
    { eval: true },
  );
  const [port] = await once(worker, 'message');
  const backlog = [1, 2].map(() => connect(port, '127.0.0.1').on('error', () => {}));
  await Promise.all(backlog.map((socket) => once(socket, 'connect')));
  onTestFinished(async () => {
    for (const socket of backlog) socket.destroy();
    await worker.terminate();
  });
  return port as number;
}

/** A CONNECT proxy. With `refusal` set, it answers with that status. */
export async function startProxy(tls?: { key: string; cert: string }) {
  const server = tls ? createHttpsServer(tls) : createHttpServer();
  const proxy = { port: 0, refusal: 0, tunnels: [] as IncomingMessage[] };
  server.on('connect', (request: IncomingMessage, client: Socket) => {
    proxy.tunnels.push(request);
    client.on('error', () => {});
    if (proxy.refusal) return void client.end(`HTTP/1.1 ${proxy.refusal} No\r\n\r\n`);
    const upstream = connect(Number(request.url!.split(':').at(-1)), '127.0.0.1', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    upstream.on('error', () => client.destroy());
    client.on('close', () => upstream.destroy());
  });
  proxy.port = await listen(server);
  return proxy;
}
