// What the apps in these tests have in common. Each runs in a process of its own.
const api = require('@opentelemetry/api');
const { logs } = require('@opentelemetry/api-logs');
const sdkLogs = require('@opentelemetry/sdk-logs');
const sdkMetrics = require('@opentelemetry/sdk-metrics');
const sdkTrace = require('@opentelemetry/sdk-trace-node');

function startTracing(options = {}) {
  const provider = new sdkTrace.NodeTracerProvider(options);
  provider.register();
  return provider;
}

/** Returns the app's own reader, which is cumulative. */
function startMetrics({ readers = [], ...options } = {}) {
  const exporter = new sdkMetrics.InMemoryMetricExporter(
    sdkMetrics.AggregationTemporality.CUMULATIVE,
  );
  const reader = new sdkMetrics.PeriodicExportingMetricReader({ exporter });
  const provider = new sdkMetrics.MeterProvider({ ...options, readers: [reader, ...readers] });
  api.metrics.setGlobalMeterProvider(provider);
  return reader;
}

function startLogs(processors = []) {
  logs.setGlobalLoggerProvider(new sdkLogs.LoggerProvider({ processors }));
}

function request(body = () => undefined) {
  const attributes = { 'http.request.method': 'GET', 'http.route': '/users/:id' };
  const options = { kind: api.SpanKind.SERVER, attributes };
  api.trace.getTracer('app').startActiveSpan('GET', options, (span) => {
    body();
    span.end();
  });
}

Object.assign(globalThis, {
  api,
  sdkLogs,
  sdkMetrics,
  sdkTrace,
  startTracing,
  startMetrics,
  startLogs,
  request,
  meter: () => api.metrics.getMeter('app'),
  log: (body) => logs.getLogger('app').emit({ body }),
  print: (value) => console.log(JSON.stringify(value)),
  stayAlive: () => setInterval(() => undefined, 1000),
  terminate: () => process.kill(process.pid, 'SIGTERM'),
});
