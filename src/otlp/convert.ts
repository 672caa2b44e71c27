import { Conversion, type ResourceCache } from './conversion';
import type { Fields } from './fields';
import { convertLogs } from './logs';
import { convertMetrics } from './metrics';
import { convertSpans } from './spans';

/** Converts an export request in the OTLP/JSON shape, to which protobuf is decoded too. */
export function convertRequest(request: Fields, resources: ResourceCache): Conversion {
  const conversion = new Conversion(resources);
  convertSpans(request.resourceSpans, conversion);
  convertMetrics(request.resourceMetrics, conversion);
  convertLogs(request.resourceLogs, conversion);
  return conversion;
}
