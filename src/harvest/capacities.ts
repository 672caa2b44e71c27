import { LIMITS } from '../apm/limits';
import type { Configuration } from '../config/configuration';
import type { EventMethod } from '../config/server-settings';

export type Capacities = Readonly<Record<EventMethod | 'error_data' | 'sql_trace_data', number>>;

/** How many items of each kind a period keeps. Zero means that the kind is switched off. */
export function capacitiesOf({ settings, server }: Configuration, unsampled: boolean): Capacities {
  const { transactionEvents, spanEvents, customEvents, logs, errorCollector, slowSql } = settings;
  const capacity = (enabled: boolean, limit: number): number => {
    if (!enabled || limit === 0) return 0;
    return unsampled ? Infinity : limit;
  };
  const events = (method: EventMethod, enabled: boolean, localLimit: number): number =>
    capacity(enabled && localLimit > 0, server.events[method]?.limit ?? localLimit);

  return {
    analytic_event_data: events(
      'analytic_event_data',
      transactionEvents.enabled,
      transactionEvents.maxSamplesStored,
    ),
    span_event_data: events(
      'span_event_data',
      spanEvents.enabled && settings.distributedTracing.enabled,
      spanEvents.maxSamplesStored,
    ),
    custom_event_data: events(
      'custom_event_data',
      customEvents.enabled,
      customEvents.maxSamplesStored,
    ),
    log_event_data: events('log_event_data', logs.enabled, logs.maxSamplesStored),
    error_event_data: events(
      'error_event_data',
      errorCollector.captureEvents,
      errorCollector.maxEventSamplesStored,
    ),
    error_data: capacity(!server.switchedOff.includes('collect_errors'), LIMITS.errorTraces),
    sql_trace_data: capacity(slowSql.enabled, slowSql.maxSamples),
  };
}
