// Runs two instrumented services against a local collector, and shows what it received.
import '../../tools/loopback-only.cjs';

import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startCollector } from 'otel-newrelic-bridge/testing';
import { startDatabase } from './harness/database.mjs';
import { startOtlpRecorder } from './harness/otlp-recorder.mjs';
import { reportOn } from './harness/report.mjs';
import { cleanEnv, startService } from './harness/service.mjs';

const REQUESTS = [
  ['POST', '/orders', { productId: 1, payment: 'card' }],
  ['GET', '/products/1'],
  ['GET', '/products/2'],
  ['GET', '/products/99'],
  ['GET', '/products/3'],
  ['POST', '/orders', { productId: 2, payment: 'card' }],
  ['POST', '/orders', { productId: 3, payment: 'voucher' }],
  ['GET', '/no-such-page'],
  ['GET', '/sales'],
  ['POST', '/invoices'],
];

const root = fileURLToPath(new URL('../..', import.meta.url));
const outDir = resolve(process.argv[2] ?? join(root, 'out'));

console.log('Starting Postgres, two Express services and a local collector, all on 127.0.0.1.\n');
const collector = await startCollector();
const recorder = await startOtlpRecorder();
const env = {
  ...collector.env,
  OTEL_EXPORTER_OTLP_ENDPOINT: recorder.url,
  OTEL_NODE_RESOURCE_DETECTORS: 'env,host',
};
const [stock, database] = await Promise.all([startService('stock', env), startDatabase()]);
const shop = await startService('shop', {
  ...env,
  DATABASE_URL: database.url,
  STOCK_URL: stock.url,
  STOCK_TOKEN: 'not-a-real-secret',
});

for (const [method, path, body] of REQUESTS) {
  const response = await fetch(shop.url + path, {
    method,
    headers: { 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  });
  await response.arrayBuffer();
  console.log(` ${response.status} ${method} ${path}`);
}

// Each service sends its harvest as it shuts down.
await Promise.all([shop.stop(), stock.stop()]);
await Promise.all([database.stop(), recorder.stop(), collector.close()]);
console.log(reportOn(collector, ['shop', 'stock']));

const recordings = {
  'demo.traces.jsonl': recorder.traces(),
  'demo.metrics.pb': recorder.metrics(),
};
mkdirSync(outDir, { recursive: true });
for (const [name, data] of Object.entries(recordings)) writeFileSync(join(outDir, name), data);
execFileSync(
  process.execPath,
  [join(root, 'dist/esm/cli.mjs'), 'compare', ...Object.keys(recordings), '--html', 'demo.html'],
  { cwd: outDir, env: cleanEnv, stdio: 'pipe', encoding: 'utf8' },
);
console.log(`\nOpen this to see each span beside its segment:\n${join(outDir, 'demo.html')}`);
