import type { LogData, Resource, Scope } from '../../translate/telemetry';
import { readAnyValue, readAttributes } from './attributes';
import type { Conversion } from './conversion';
import {
  enumReader,
  type Fields,
  readCount,
  readOptionalId,
  readOptionalText,
  SPAN_ID_BYTES,
  TRACE_ID_BYTES,
} from './fields';
import { readEpochMs } from './time';

const LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];
const readSeverity = enumReader('SEVERITY_NUMBER_', [
  'UNSPECIFIED',
  ...LEVELS.flatMap((level) => [level, `${level}2`, `${level}3`, `${level}4`]),
]);

const SAMPLED = 0x1;

export function convertLogs(resourceLogs: unknown, conversion: Conversion): void {
  conversion.each(resourceLogs, 'resource', (resourceGroup) => {
    const resource = conversion.resources.read(resourceGroup.resource);
    conversion.eachScope(resourceGroup, 'Logs', (group, scope) => {
      conversion.each(group.logRecords ?? group.logs, 'log record', (record) => {
        conversion.telemetry.logs.push(readLog(record, scope, resource));
      });
    });
  });
}

function readLog(record: Fields, scope: Scope, resource: Resource): LogData {
  return {
    timeMs:
      readEpochMs(record.timeUnixNano, 'timeUnixNano') ||
      readEpochMs(record.observedTimeUnixNano, 'observedTimeUnixNano'),
    severityNumber: readSeverity(record.severityNumber, 'severityNumber') || undefined,
    severityText: readOptionalText(record.severityText, 'severityText'),
    body: readAnyValue(record.body) ?? undefined,
    attributes: readAttributes(record.attributes),
    traceId: readOptionalId(record.traceId, TRACE_ID_BYTES, 'traceId'),
    spanId: readOptionalId(record.spanId, SPAN_ID_BYTES, 'spanId'),
    sampled: (readCount(record.flags, 'flags') & SAMPLED) !== 0,
    scope,
    resource,
  };
}
