// SDK 1 only: the app adds the bridge to providers that it has already registered.
const { metrics } = require('@opentelemetry/api');
const { logs } = require('@opentelemetry/api-logs');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { LoggerProvider } = require('@opentelemetry/sdk-logs');
const { MeterProvider, PeriodicExportingMetricReader } = require('@opentelemetry/sdk-metrics');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
const bridge = require('otel-newrelic-bridge');
const { work } = require('../cjs/work.js');

const tracers = new NodeTracerProvider();
const meters = new MeterProvider();
const loggers = new LoggerProvider();
tracers.register();
metrics.setGlobalMeterProvider(meters);
logs.setGlobalLoggerProvider(loggers);

const exporter = new bridge.NewRelicMetricExporter();
tracers.addSpanProcessor(new bridge.NewRelicSpanProcessor());
meters.addMetricReader(new PeriodicExportingMetricReader({ exporter }));
loggers.addLogRecordProcessor(new bridge.NewRelicLogRecordProcessor());
new HttpInstrumentation();
work().then(() => meters.forceFlush());
