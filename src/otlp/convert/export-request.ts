import { isRecord } from '../../support/objects';
import type { Conversion } from './conversion';
import type { Fields } from './fields';
import { convertLogs } from './logs';
import { convertMetrics } from './metrics';
import { convertSpans } from './spans';

const RESOURCE_LIST = /^resource(?:Spans|Metrics|Logs|_spans|_metrics|_logs)$/;

export function isExportRequest(value: unknown): boolean {
  return isRecord(value) && Object.keys(value).some((key) => RESOURCE_LIST.test(key));
}

/** Converts an export request in the OTLP/JSON shape, to which protobuf is decoded too. */
export function convertRequest(request: Fields, conversion: Conversion): void {
  convertSpans(request.resourceSpans, conversion);
  convertMetrics(request.resourceMetrics, conversion);
  convertLogs(request.resourceLogs, conversion);
}
