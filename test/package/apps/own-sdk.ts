// Knows nothing of the bridge. Its sampler drops every span, and it never shuts its SDK down.
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { NodeSDK } from '@opentelemetry/sdk-node';
import { batch, InMemorySpanExporter, TraceIdRatioBasedSampler } from './adapter.js';
import { work } from './work.js';

const spans = new InMemorySpanExporter();
const spanProcessor = batch(spans);
const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
const reader = new PeriodicExportingMetricReader({ exporter });
const readers = { metricReader: reader, metricReaders: [reader] };
let lines = 0;
const done = async () => {};

new NodeSDK({
  ...readers,
  spanProcessors: [spanProcessor],
  logRecordProcessors: [{ onEmit: () => void lines++, forceFlush: done, shutdown: done }],
  sampler: new TraceIdRatioBasedSampler(0),
  instrumentations: [new HttpInstrumentation()],
}).start();

/** Prints what the app's own exporters got. */
export async function main(inRequest?: () => void) {
  await work(inRequest);
  await spanProcessor.forceFlush();
  const { resourceMetrics } = await reader.collect();
  const orders = resourceMetrics.scopeMetrics.find(({ scope }) => scope.name === 'app')?.metrics[0];
  const isCumulative = orders?.aggregationTemporality === AggregationTemporality.CUMULATIVE;
  const value = orders?.dataPoints[0]?.value;
  console.log(
    JSON.stringify({ spans: spans.getFinishedSpans().length, lines, orders: value, isCumulative }),
  );
}
