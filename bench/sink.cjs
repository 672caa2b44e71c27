// The other end, in a process of its own: New Relic's collector, an OTLP endpoint and an
// Infrastructure agent. Each message from the parent gets the totals since the one before.
const { createServer } = require('node:http');
const { setPriority } = require('node:os');
const { startCollector } = require('otel-newrelic-bridge/testing');

// The limits that New Relic's replies are known to give.
const reply = {
  event_harvest_config: {
    report_period_ms: 5000,
    harvest_limits: {
      analytic_event_data: 833,
      custom_event_data: 250,
      error_event_data: 8,
      log_event_data: 833,
    },
  },
  span_event_harvest_config: { report_period_ms: 60_000, harvest_limit: 2000 },
};

async function main() {
  const isForStalls = process.argv[2] === 'local-limits';
  // Stalls are wall time, and a real collector takes no core from the app.
  if (isForStalls) setPriority(19);
  const collector = await startCollector({
    reply: isForStalls ? {} : reply,
  });
  let plainBytes = 0;
  const plain = createServer((request, response) => {
    request.on('data', (chunk) => (plainBytes += chunk.length));
    request.on('end', () => response.writeHead(request.url === '/v1/data' ? 204 : 200).end());
  });
  await new Promise((resolve) => plain.listen(0, '127.0.0.1', resolve));

  process.on('disconnect', () => process.exit());
  process.on('message', () => {
    const bytes = collector.requests.reduce((sum, request) => sum + request.bytes, plainBytes);
    process.send({
      bytes,
      transactions: collector.metric('WebTransaction')?.count,
    });
    collector.clear();
    plainBytes = 0;
  });
  process.send({ ...collector.env, BENCH_HTTP_PORT: String(plain.address().port) });
}

void main();
