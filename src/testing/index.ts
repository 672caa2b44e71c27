export type { Report } from './report';
export { startCollector } from './server';
export type {
  CollectorOptions,
  CollectorRequest,
  Fault,
  FaultScript,
  LocalCollector,
} from './types';
export type {
  ReportedErrorTrace,
  ReportedEvent,
  ReportedMetric,
  ReportedSegment,
  ReportedSlowQuery,
  ReportedTrace,
} from './wire';
