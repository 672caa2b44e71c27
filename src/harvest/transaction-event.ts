import { apdexZone } from '../apm/apdex';
import type { Attributes } from '../apm/attributes';
import type { Transaction } from '../apm/transaction';
import { apdexTSecondsOf } from '../config/configuration';
import { addEventIntrinsics } from './intrinsics';
import type { PayloadContext, WireEvent } from './payload-context';

export function transactionEvent(transaction: Transaction, context: PayloadContext): WireEvent {
  const { name, root, caller } = transaction;
  const { userAttributes, agentAttributes } = transaction.describe();
  const intrinsics: Attributes = {
    type: 'Transaction',
    name,
    timestamp: Math.floor(root.startMs),
    webDuration: root.durationMs / 1000,
    totalTime: transaction.totalTimeMs / 1000,
    error: transaction.errors.length > 0,
    'nr.apdexPerfZone':
      transaction.kind === 'web'
        ? apdexZone(transaction, apdexTSecondsOf(context, name))
        : undefined,
    parentId: caller?.trusted?.transactionId,
    parentSpanId: caller?.spanId,
  };
  return [
    addEventIntrinsics(intrinsics, transaction, context),
    context.attributes.user(userAttributes, 'transactionEvents'),
    context.attributes.limited(agentAttributes, 'transactionEvents'),
  ];
}
