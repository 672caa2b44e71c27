import { BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';

export { logs } from '@opentelemetry/api-logs';
export { InMemorySpanExporter, TraceIdRatioBasedSampler } from '@opentelemetry/sdk-trace-base';

export const batch = (exporter: SpanExporter) => new BatchSpanProcessor(exporter);
