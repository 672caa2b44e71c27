import { setFlagsFromString } from 'node:v8';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';

/** Postgres, compiled to WebAssembly, behind a real socket. */
export async function startDatabase() {
  // Optimising all of Postgres for a dozen queries would nearly double the time to start.
  setFlagsFromString('--liftoff-only');
  const db = await PGlite.create();
  await db.exec(`
    CREATE TABLE products (id int PRIMARY KEY, name text, price int);
    CREATE TABLE orders (id serial, total int, warehouse text, invoiced boolean DEFAULT false);
    INSERT INTO products VALUES (1, 'Kettle', 40), (2, 'Teapot', 25), (3, 'Cup', 6);
  `);
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await server.start();
  return {
    url: `postgres://postgres@${server.getServerConn()}/postgres`,
    async stop() {
      await server.stop();
      await db.close();
    },
  };
}
