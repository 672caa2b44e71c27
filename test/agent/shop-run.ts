import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect } from 'vitest';
import { startCollector } from '../../src/testing';
import { startApp, type AppOptions } from './start-app';

export const ROUNDS = 5;

export const MIX: [method: string, path: string, status: number, body?: string][] = [
  ['GET', '/', 200],
  ['GET', '/api/v1/users', 200],
  ['GET', '/api/v1/users/1', 200],
  ['GET', '/api/v1/users/2?fields=name', 200],
  ['GET', '/api/v1/users/999', 404],
  ['POST', '/api/v1/orders', 201, '{"userId":1,"item":"tea"}'],
  ['POST', '/api/v1/orders', 422, '{"userId":1}'],
  ['DELETE', '/api/v1/users/1/orders', 204],
  ['GET', '/stock/tea', 200],
  ['GET', '/prices', 200],
  ['GET', '/supplier', 200],
  ['GET', '/report', 500],
  ['GET', '/crash', 500],
  ['GET', '/no/such/page', 404],
  ['GET', '/api/v1/nothing', 404],
  ['POST', '/api/v1/orders', 400, '{"userId":'],
];

const SCHEMA = `
  CREATE TABLE users (id int PRIMARY KEY, name text, order_count int DEFAULT 0);
  CREATE TABLE orders (id serial, user_id int, item text);
  INSERT INTO users (id, name) VALUES (1, 'first'), (2, 'second');`;

/** The database and the stock service. Both runs share them, as their ports are in metric names. */
export async function startBackends() {
  const db = await PGlite.create();
  await db.exec(SCHEMA);
  // The pool replaces its connection after a failed query, and the two may overlap.
  const postgres = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 10 });
  await postgres.start();
  const stock = createServer((request, response) =>
    response.writeHead(request.url === '/down' ? 503 : 200).end('{}'),
  );
  await once(stock.listen(0, '127.0.0.1'), 'listening');
  return {
    env: {
      DATABASE_URL: `postgres://postgres@${postgres.getServerConn()}/postgres`,
      STOCK_URL: `http://127.0.0.1:${(stock.address() as AddressInfo).port}`,
    },
    async close() {
      stock.close();
      await postgres.stop();
      await db.close();
    },
  };
}

/** Sends the mix to the shop, and returns the collector that it reported to. */
export async function runShop(under: AppOptions['under'], env: Record<string, string>) {
  // No request is slow by this threshold, so a busy machine cannot move one to another Apdex zone.
  const collector = await startCollector({ reply: { apdex_t: 60 } });
  const app = await startApp({ under, script: 'shop.cjs', name: 'shop', collector, env });
  try {
    for (let round = 0; round < ROUNDS; round++) {
      for (const [method, path, status, body] of MIX) {
        const headers = body ? { 'content-type': 'application/json' } : {};
        const response = await fetch(app.url + path, { method, body, headers });
        expect(response.status, await response.text()).toBe(status);
      }
    }
  } finally {
    await app.stop();
    await collector.close();
  }
  return collector;
}
