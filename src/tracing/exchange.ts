import type { NewRelicHeader, Refusal } from './newrelic-header';

export const HEADERS = {
  traceParent: 'traceparent',
  traceState: 'tracestate',
  newRelic: 'newrelic',
  synthetics: 'x-newrelic-synthetics',
  syntheticsInfo: 'x-newrelic-synthetics-info',
  crossProcessId: 'x-newrelic-id',
  transaction: 'x-newrelic-transaction',
  appData: 'x-newrelic-app-data',
  requestStart: 'x-request-start',
  queueStart: 'x-queue-start',
} as const;

/**
 * The headers of a transaction that OpenTelemetry's span context has no place for. They stay as
 * they came, because the keys that open them may arrive after the request.
 */
export interface Exchange {
  readonly hasBadTraceParent?: boolean | undefined;
  readonly newRelic?: NewRelicHeader | Refusal | undefined;
  readonly synthetics?: string | undefined;
  readonly syntheticsInfo?: string | undefined;
  readonly crossProcessId?: string | undefined;
  readonly transaction?: string | undefined;
  readonly queueStart?: string | undefined;
  /** The path hashes that the transaction has sent, under cross-application tracing. */
  sentPathHashes?: Set<string>;
}
