export type { MetricOptions, MetricRule } from './config/metric-settings';
export { NewRelicMetricExporter, type MetricExporterOptions } from './otel/metric-exporter';
