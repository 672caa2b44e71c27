import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { listen, onMessages, type StandIn } from './listen';

export async function postgres(): Promise<StandIn> {
  const { PGlite } = await import('@electric-sql/pglite');
  const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
  const db = await PGlite.create();
  await db.exec('create table users (id serial primary key, email text)');
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 10 });
  await server.start();
  return {
    port: Number(server.getServerConn().split(':').at(-1)),
    close: () => server.stop().then(() => db.close()),
  };
}

/** mysql2's own server. It accepts every statement but those on the table `missing`. */
export async function mysql() {
  const { default: mysql2 } = await import('mysql2');
  const server: any = mysql2.createServer((connection: any) => {
    connection.on('error', () => connection.destroy());
    const answer = (sql: string) => {
      if (sql.includes('missing')) connection.writeError({ code: 1146, message: 'No such table' });
      else connection.writeOk();
      connection.sequenceId = 0;
    };
    connection.on('query', answer).on('stmt_prepare', answer);
    connection.serverHandshake({
      protocolVersion: 10,
      serverVersion: '8.0.0',
      connectionId: 1,
      statusFlags: 2,
      characterSet: 8,
      capabilityFlags: 0xfff7df,
      authCallback(_login: unknown, accept: () => void) {
        accept();
        connection.sequenceId = 0;
      },
    });
  });
  return listen(server._server);
}

/** Says OK to every command but INCR. No argument may hold a line break. */
export const redis = () =>
  listen(
    createServer((socket) => {
      let lines: string[] = [];
      let queued: string[] | undefined;
      const replyTo = (command: string) => {
        if (command === 'EXEC') {
          const replies = queued ?? [];
          queued = undefined;
          return [`*${replies.length}`, ...replies].join('\r\n');
        }
        if (queued?.push('+OK')) return '+QUEUED';
        if (command === 'MULTI') queued = [];
        return command === 'INCR' ? '-ERR value is not an integer' : '+OK';
      };
      createInterface({ input: socket, crlfDelay: Infinity })
        .on('error', () => socket.destroy())
        .on('line', (line) => {
          // A command is its number of words, then a length and a word for each.
          if (lines.push(line) <= 2 * Number(lines[0].slice(1))) return;
          socket.write(`${replyTo(lines[2].toUpperCase())}\r\n`);
          lines = [];
        });
    }),
  );

const OP_REPLY = 1;
const OP_MSG = 2013;

/** Gives one reply that will do for the handshake, for a write and for a query with no results. */
export async function mongo() {
  const { BSON } = (await import('mongoose')).default.mongo;
  const document = BSON.serialize({
    ok: 1,
    ismaster: true,
    minWireVersion: 0,
    maxWireVersion: 21,
    n: 1,
    cursor: { id: BSON.Long.ZERO, ns: 'shop.users', firstBatch: [] },
  });
  return listen(
    createServer((socket) =>
      onMessages(
        socket,
        (start) => start.readInt32LE(0),
        (request) => {
          const isModern = request.readInt32LE(12) === OP_MSG;
          const header = Buffer.alloc(isModern ? 21 : 36);
          header.writeInt32LE(header.length + document.length, 0);
          header.writeInt32LE(request.readInt32LE(4), 8);
          header.writeInt32LE(isModern ? OP_MSG : OP_REPLY, 12);
          if (!isModern) header.writeInt32LE(1, 32);
          socket.write(Buffer.concat([header, document]));
        },
      ),
    ),
  );
}
