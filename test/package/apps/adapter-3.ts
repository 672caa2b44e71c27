import { BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace';

export { logs } from '@opentelemetry/api';
export { InMemorySpanExporter, TraceIdRatioBasedSampler } from '@opentelemetry/sdk-trace';

export const batch = (exporter: SpanExporter) => new BatchSpanProcessor({ exporter });
