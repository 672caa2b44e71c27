// Each subject loads only what it needs, and gives { api, finish }.
const { createRequire } = require('node:module');

function sdk(processor) {
  const api = require('@opentelemetry/api');
  const { resourceFromAttributes } = require('@opentelemetry/resources');
  const { TracerProvider } = require('@opentelemetry/sdk-trace');
  const provider = new TracerProvider({
    resource: resourceFromAttributes({ 'service.name': 'bench' }),
    spanProcessors: [processor],
  });
  api.trace.setGlobalTracerProvider(provider);
  return { api, finish: () => provider.shutdown() };
}

function floor() {
  const done = async () => {};
  return sdk({ onStart() {}, onEnd() {}, forceFlush: done, shutdown: done });
}

function otlp() {
  const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-proto');
  const { BatchSpanProcessor } = require('@opentelemetry/sdk-trace');
  const url = `http://127.0.0.1:${process.env.BENCH_HTTP_PORT}/v1/traces`;
  const exporter = new OTLPTraceExporter({
    url,
    compression: 'gzip',
    concurrencyLimit: 10_000,
    timeoutMillis: 120_000,
  });
  // A failed export makes the shutdown reject, and so fails the run.
  return sdk(
    new BatchSpanProcessor({ exporter, maxQueueSize: 10_000_000, exportTimeoutMillis: 120_000 }),
  );
}

function bridge() {
  const { NewRelicSpanProcessor } = require('otel-newrelic-bridge');
  return sdk(new NewRelicSpanProcessor());
}

/** It sees only spans made through the API copy that it carries, and drops data until it connects. */
async function agent() {
  const newrelic = require('newrelic');
  await new Promise((resolve) => {
    const keepAlive = setTimeout(() => process.exit(1), 30_000);
    newrelic.agent.once('started', () => resolve(clearTimeout(keepAlive)));
  });
  return {
    api: createRequire(require.resolve('newrelic'))('@opentelemetry/api'),
    finish: () =>
      new Promise((resolve) => newrelic.shutdown({ collectPendingData: true }, resolve)),
  };
}

module.exports = { floor, otlp, agent, bridge };
