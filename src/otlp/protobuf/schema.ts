/** The fields of opentelemetry-proto that we use, by number, under their OTLP/JSON names. */
import type { Signal } from '../input';

export type Scalar =
  | 'string'
  | 'bytes'
  | 'id'
  | 'bool'
  | 'uint'
  | 'sint32'
  | 'int64'
  | 'fixed32'
  | 'fixed64'
  | 'sfixed64'
  | 'double';

export type Field = readonly [name: string, type: Scalar | Message, repeated?: 'repeated'];

export interface Message {
  [number: number]: Field;
}

const anyValue: Message = {
  1: ['stringValue', 'string'],
  2: ['boolValue', 'bool'],
  3: ['intValue', 'int64'],
  4: ['doubleValue', 'double'],
  7: ['bytesValue', 'bytes'],
};
const keyValue: Message = { 1: ['key', 'string'], 2: ['value', anyValue] };
anyValue[5] = ['arrayValue', { 1: ['values', anyValue, 'repeated'] }];
anyValue[6] = ['kvlistValue', { 1: ['values', keyValue, 'repeated'] }];

const attributes: Field = ['attributes', keyValue, 'repeated'];
const time: Field = ['timeUnixNano', 'fixed64'];
const ids: Message = { 1: ['traceId', 'id'], 2: ['spanId', 'id'] };

const span: Message = {
  ...ids,
  3: ['traceState', 'string'],
  4: ['parentSpanId', 'id'],
  5: ['name', 'string'],
  6: ['kind', 'uint'],
  7: ['startTimeUnixNano', 'fixed64'],
  8: ['endTimeUnixNano', 'fixed64'],
  9: attributes,
  11: ['events', { 1: time, 2: ['name', 'string'], 3: attributes }, 'repeated'],
  13: ['links', { ...ids, 4: attributes }, 'repeated'],
  15: ['status', { 2: ['message', 'string'], 3: ['code', 'uint'] }],
  16: ['flags', 'fixed32'],
};

const logRecord: Message = {
  1: time,
  2: ['severityNumber', 'uint'],
  3: ['severityText', 'string'],
  5: ['body', anyValue],
  6: attributes,
  8: ['flags', 'fixed32'],
  9: ['traceId', 'id'],
  10: ['spanId', 'id'],
  11: ['observedTimeUnixNano', 'fixed64'],
};

const point: Message = { 2: ['startTimeUnixNano', 'fixed64'], 3: time };
const pointFlags: Field = ['flags', 'uint'];
const distribution: Message = { ...point, 4: ['count', 'fixed64'], 5: ['sum', 'double'] };
const buckets: Message = { 1: ['offset', 'sint32'], 2: ['bucketCounts', 'uint', 'repeated'] };

const numberPoint: Message = {
  ...point,
  4: ['asDouble', 'double'],
  6: ['asInt', 'sfixed64'],
  7: attributes,
  8: pointFlags,
};

const histogramPoint: Message = {
  ...distribution,
  6: ['bucketCounts', 'fixed64', 'repeated'],
  7: ['explicitBounds', 'double', 'repeated'],
  9: attributes,
  10: pointFlags,
  11: ['min', 'double'],
  12: ['max', 'double'],
};

const exponentialPoint: Message = {
  ...distribution,
  1: attributes,
  6: ['scale', 'sint32'],
  7: ['zeroCount', 'fixed64'],
  8: ['positive', buckets],
  9: ['negative', buckets],
  10: pointFlags,
  12: ['min', 'double'],
  13: ['max', 'double'],
};

const summaryPoint: Message = {
  ...distribution,
  6: ['quantileValues', { 1: ['quantile', 'double'], 2: ['value', 'double'] }, 'repeated'],
  7: attributes,
  8: pointFlags,
};

const series = (dataPoint: Message): Message => ({
  1: ['dataPoints', dataPoint, 'repeated'],
  2: ['aggregationTemporality', 'uint'],
  3: ['isMonotonic', 'bool'],
});

const metric: Message = {
  1: ['name', 'string'],
  3: ['unit', 'string'],
  5: ['gauge', series(numberPoint)],
  7: ['sum', series(numberPoint)],
  9: ['histogram', series(histogramPoint)],
  10: ['exponentialHistogram', series(exponentialPoint)],
  11: ['summary', series(summaryPoint)],
};

function exportRequest(suffix: string, recordsName: string, record: Message): Message {
  const scopeGroup: Message = {
    1: ['scope', { 1: ['name', 'string'], 2: ['version', 'string'] }],
    2: [recordsName, record, 'repeated'],
  };
  const resourceGroup: Message = {
    1: ['resource', { 1: attributes }],
    2: [`scope${suffix}`, scopeGroup, 'repeated'],
    1000: [`instrumentationLibrary${suffix}`, scopeGroup, 'repeated'],
  };
  return { 1: [`resource${suffix}`, resourceGroup, 'repeated'] };
}

export const EXPORT_REQUESTS: Readonly<Record<Signal, Message>> = {
  traces: exportRequest('Spans', 'spans', span),
  metrics: exportRequest('Metrics', 'metrics', metric),
  logs: exportRequest('Logs', 'logRecords', logRecord),
};
