import { once } from 'node:events';
import type * as Http from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { metrics } from '@opentelemetry/api';
import { logs } from './adapter.js';

/** Serves one real request, which logs a line and counts three orders. */
export async function work(inRequest = () => {}) {
  // Loaded now, and with `require`, so that it is instrumented in every format without a hook.
  const http: typeof Http = createRequire(process.execPath)('node:http');
  const server = http.createServer((_request, response) => {
    logs.getLogger('app').emit({ body: 'paid' });
    metrics.getMeter('app').createCounter('orders').add(3);
    inRequest();
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  await once(server.close(), 'close');
}
