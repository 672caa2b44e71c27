// Floods the bridge in one of several ways, then serves one normal request and prints a summary.
const { ROOT_CONTEXT, SpanKind, trace } = require('@opentelemetry/api');
const { BasicTracerProvider } = require('@opentelemetry/sdk-trace-base');
const { NewRelicSpanExporter, NewRelicSpanProcessor } = require('otel-newrelic-bridge');

const [scenario, way] = process.argv.slice(2);
const part = way === 'exporter' ? new NewRelicSpanExporter() : new NewRelicSpanProcessor();
// A batch processor would drop spans itself in so tight a loop.
const exportEach = { onStart() {}, onEnd: (span) => part.export([span], () => {}) };
const tracer = new BasicTracerProvider({
  spanProcessors: [way === 'exporter' ? exportEach : part],
}).getTracer('app');

const start = (name, kind, attributes, parent, startTime) =>
  tracer.startSpan(
    name,
    { kind, attributes, startTime },
    parent ? trace.setSpan(ROOT_CONTEXT, parent) : ROOT_CONTEXT,
  );
const serve = (route, startTime) =>
  start(
    'GET',
    SpanKind.SERVER,
    { 'http.request.method': 'GET', 'http.route': route },
    undefined,
    startTime,
  );
const query = (parent, table) =>
  start(
    'query',
    SpanKind.CLIENT,
    { 'db.system.name': 'postgresql', 'db.query.text': `SELECT * FROM ${table}` },
    parent,
  ).end();
const call = (parent, host) =>
  start(
    'GET',
    SpanKind.CLIENT,
    { 'http.request.method': 'GET', 'url.full': `https://${host}/` },
    parent,
  ).end();

/** Letters only, so that nothing is masked as an id. */
const word = (n) => n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]) + '_z';

function request(route, table, host) {
  const root = serve(route);
  query(root, table);
  call(root, host);
  root.end();
}

const floods = {
  'endless-roots': () => [100_000, () => query(serve('/stuck'), 'users')],
  'endless-root': (root = serve('/stuck')) => [1_000_000, () => query(root, 'users')],
  'late-children'(root = serve('/gone', Date.now() - 3_600_000)) {
    root.end(Date.now() - 3_599_000);
    return [100_000, () => query(root, 'users')];
  },
  'distinct-names': () => [1_000_000, (n) => request(`/${word(n)}`, word(n), `${word(n)}.test`)],
  requests: () => [200_000, () => request('/users', 'users', 'api.test')],
};

async function main() {
  const [rounds, round] = floods[scenario]();
  const heapMiB = [];
  for (let n = 1; n <= rounds; n++) {
    round(n);
    if (n % 5000 === 0) await new Promise(setImmediate);
    if (n % (rounds / 10) > 0) continue;
    globalThis.gc();
    heapMiB.push(process.memoryUsage().heapUsed / 2 ** 20);
  }
  // The test lets the collector answer again, if it was down.
  await new Promise((resolve) => process.once('message', resolve).send('flooded'));
  await part.forceFlush();
  request('/normal', 'carts', 'normal.test');
  await part.shutdown();
  process.send({ heapMiB, stats: part.stats() }, () => process.disconnect());
}

void main();
