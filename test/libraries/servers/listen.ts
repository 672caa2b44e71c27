import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';

/** A server on 127.0.0.1. It runs in the test's process, so it makes no spans. */
export interface StandIn {
  readonly port: number;
  close(): unknown;
}

export async function listen(server: Server): Promise<StandIn> {
  // An app ends without closing its connections.
  server.on('connection', (socket: Socket) => socket.on('error', () => socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: (server.address() as AddressInfo).port, close: () => server.close() };
}

/** Splits a stream into messages that each open with four bytes that give their size. */
export function onMessages(
  socket: Socket,
  sizeOf: (start: Buffer) => number,
  handle: (message: Buffer) => void,
) {
  let pending = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 4 && pending.length >= sizeOf(pending)) {
      const message = pending.subarray(0, sizeOf(pending));
      pending = pending.subarray(message.length);
      handle(message);
    }
  });
}
