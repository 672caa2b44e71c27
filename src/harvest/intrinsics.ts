import type { Attributes } from '../apm/attributes';
import type { Caller, Transaction } from '../apm/transaction';
import type { Outline } from './outline';
import type { PayloadContext } from './payload-context';

/** The groups of intrinsics that events and traces share. Each adds to `target` and returns it. */

function addTiming(target: Attributes, outline: Outline): Attributes {
  const { root, queueTimeMs, databaseCalls, databaseMs, externalCalls, externalMs } = outline;
  target.duration = root.durationMs / 1000;
  if (queueTimeMs > 0) target.queueDuration = queueTimeMs / 1000;
  if (databaseCalls > 0) {
    target.databaseCallCount = databaseCalls;
    target.databaseDuration = databaseMs / 1000;
  }
  if (externalCalls > 0) {
    target.externalCallCount = externalCalls;
    target.externalDuration = externalMs / 1000;
  }
  return target;
}

export function addCaller(target: Attributes, caller: Caller | undefined): Attributes {
  if (caller) target['parent.transportType'] = caller.transport;
  if (caller?.trusted) {
    target['parent.type'] = caller.trusted.type;
    target['parent.account'] = caller.trusted.account;
    target['parent.app'] = caller.trusted.app;
    target['parent.transportDuration'] = caller.trusted.transportDurationMs / 1000;
  }
  return target;
}

export function addTracing(
  target: Attributes,
  transaction: Transaction | Outline,
  { settings }: PayloadContext,
): Attributes {
  target.guid = transaction.id;
  if (!settings.distributedTracing.enabled) return target;
  target.traceId = transaction.traceId;
  target.priority = transaction.priority;
  target.sampled = transaction.sampled;
  return addCaller(target, transaction.caller);
}

/** What Transaction and TransactionError events have in common. */
export function addEventIntrinsics(
  target: Attributes,
  transaction: Outline,
  context: PayloadContext,
): Attributes {
  addTracing(addTiming(target, transaction), transaction, context);
  const { synthetics, crossApplication } = transaction;
  const trip = crossApplication?.trip;
  if (synthetics ?? trip) target['nr.guid'] = transaction.id;
  if (crossApplication?.clientId) target.client_cross_process_id = crossApplication.clientId;
  if (trip) {
    target['nr.tripId'] = trip.id;
    target['nr.pathHash'] = trip.pathHash;
    target['nr.referringTransactionGuid'] = trip.referringTransactionId;
    target['nr.referringPathHash'] = trip.referringPathHash;
    if (trip.alternatePathHashes.length > 0)
      target['nr.alternatePathHashes'] = trip.alternatePathHashes.join(',');
  }
  if (synthetics) {
    for (const [key, value] of Object.entries(synthetics.info))
      target[`nr.synthetics${pascalCase(key)}`] = value;
    target['nr.syntheticsResourceId'] = synthetics.resourceId;
    target['nr.syntheticsJobId'] = synthetics.jobId;
    target['nr.syntheticsMonitorId'] = synthetics.monitorId;
  }
  return target;
}

/** What transaction traces and error traces have in common. */
export function traceIntrinsics(transaction: Transaction, context: PayloadContext): Attributes {
  const target = addTracing({ totalTime: transaction.totalTimeMs / 1000 }, transaction, context);
  const { synthetics, crossApplication } = transaction;
  if (crossApplication) {
    target.client_cross_process_id = crossApplication.clientId;
    target.trip_id = crossApplication.trip?.id;
    target.path_hash = crossApplication.trip?.pathHash;
    target.referring_transaction_guid = crossApplication.trip?.referringTransactionId;
  }
  if (synthetics) {
    for (const [key, value] of Object.entries(synthetics.info))
      target[`synthetics_${snakeCase(key)}`] = value;
    target.synthetics_resource_id = synthetics.resourceId;
    target.synthetics_job_id = synthetics.jobId;
    target.synthetics_monitor_id = synthetics.monitorId;
  }
  return target;
}

function pascalCase(key: string): string {
  return key.replace(/(?:^|[-_ ])(.)/g, (_match, letter: string) => letter.toUpperCase());
}

function snakeCase(key: string): string {
  return key.replace(/(?<=[a-z\d])(?=[A-Z])|[- ]/g, '_').toLowerCase();
}
