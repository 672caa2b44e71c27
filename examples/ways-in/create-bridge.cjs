// The bridge in code, with another exporter beside it.
const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { NodeSDK } = require('@opentelemetry/sdk-node');
const { ConsoleSpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-base');
const { createBridge } = require('otel-newrelic-bridge');

const bridge = createBridge();
const sdk = new NodeSDK({
  ...bridge,
  spanProcessors: [...bridge.spanProcessors, new SimpleSpanProcessor(new ConsoleSpanExporter())],
  instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()],
});
sdk.start();

process.once('beforeExit', () => sdk.shutdown());
