import type { LogData, MetricCollection, SpanData } from '../translate/telemetry';

export interface Telemetry {
  spans: SpanData[];
  metrics: MetricCollection[];
  logs: LogData[];
}

export interface Problem {
  file: string;
  /** Counted from 1. Absent for protobuf, and when the problem is with the input as a whole. */
  line: number | undefined;
  /** One line, with control characters spelled out. */
  cause: string;
}

export type InputItem =
  | { type: 'telemetry'; telemetry: Telemetry }
  /** Valid JSON that is neither OTLP nor a Jaeger download. */
  | { type: 'other'; value: unknown; line: number }
  | { type: 'problem'; problem: Problem };

export type Signal = 'traces' | 'metrics' | 'logs';

/** A fault in the input, as opposed to one in our code or in the file system. */
export class BadInput extends Error {}
