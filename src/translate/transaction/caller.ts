import type { Caller } from '../../apm/transaction';
import type { Settings } from '../../config/settings';
import { parseTraceState } from '../../tracing/tracestate';
import type { Facts } from '../facts';
import type { SpanNode } from '../group/span-node';

export interface Inbound {
  readonly caller: Caller;
  /** The priority that a New Relic caller gave the trace. */
  readonly priority: number | undefined;
}

function transportOf({ httpMethod, scheme, rpcSystem, messagingSystem }: Facts): string {
  if (messagingSystem === 'kafka') return 'Kafka';
  if (messagingSystem === 'rabbitmq') return 'AMQP';
  if (messagingSystem !== undefined) return 'Queue';
  if (scheme === 'https') return 'HTTPS';
  return (httpMethod ?? rpcSystem) === undefined ? 'Unknown' : 'HTTP';
}

/** Who called a transaction's root, if anyone did. */
export function inboundOf(
  { span, facts }: SpanNode,
  { distributedTracing }: Settings,
): Inbound | undefined {
  if (span.parentSpanId === undefined || !distributedTracing.enabled) return undefined;
  // Under a local parent, the trace state describes whoever called that parent.
  const header = span.parentIsRemote === false ? undefined : span.traceState;
  const state = header ? parseTraceState(header, distributedTracing.trustedAccountKey) : undefined;
  const payload = state?.payload;
  return {
    priority: payload?.priority,
    caller: {
      spanId: span.parentSpanId,
      transport: transportOf(facts),
      tracingVendors: state?.vendors.length ? state.vendors.join(',') : undefined,
      trusted: payload && {
        type: payload.type,
        account: payload.account,
        app: payload.app,
        spanId: payload.spanId,
        transactionId: payload.transactionId,
        transportDurationMs: Math.max(0, span.startMs - payload.timestampMs),
      },
    },
  };
}
