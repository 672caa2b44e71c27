import { availableParallelism, totalmem, type as osType } from 'node:os';
import type { Environment } from '../config/resolve';
import type { EventMethod } from '../config/server-settings';
import type { Settings } from '../config/settings';
import { truncateBytes } from '../support/text';
import { LIBRARY_NAME, LIBRARY_VERSION } from '../support/version';

const MAX_HOST_BYTES = 255;
const BYTES_PER_MIB = 1024 * 1024;

/** Describes this process to the collector. It asks no cloud metadata service. */
export function connectBody(settings: Settings, env: Environment): [Record<string, unknown>] {
  const host = truncateBytes(settings.hostname ?? '', MAX_HOST_BYTES);
  const processors = availableParallelism();
  return [
    {
      pid: process.pid,
      language: settings.language,
      agent_version: settings.agentVersion,
      host,
      display_host: truncateBytes(settings.displayHost ?? host, MAX_HOST_BYTES),
      app_name: settings.appName,
      identifier: `${settings.language}:${settings.appName.toSorted().join(',')}`,
      high_security: settings.highSecurity,
      labels: settings.labels.map(({ type, value }) => ({ label_type: type, label_value: value })),
      environment: [
        [LIBRARY_NAME, LIBRARY_VERSION],
        ['Processors', processors],
        ['OS', osType()],
        ['Node.js version', process.version],
        ['Architecture', process.arch],
      ],
      settings: reportedSettings(settings),
      metadata: Object.fromEntries(
        Object.entries(env).filter(([name]) => name.startsWith('NEW_RELIC_METADATA_')),
      ),
      utilization: {
        metadata_version: 5,
        logical_processors: processors,
        total_ram_mib: Math.round(totalmem() / BYTES_PER_MIB),
        hostname: host,
      },
      event_harvest_config: { harvest_limits: wantedEventsPerMinute(settings) },
    },
  ];
}

/** A fixed list under the Node agent's keys, so that no secret can slip in with a new setting. */
function reportedSettings(settings: Settings): Record<string, unknown> {
  const { browserMonitoring, transactionTracer } = settings;
  return {
    apdex_t: settings.apdexTSeconds,
    high_security: settings.highSecurity,
    ignore_server_configuration: settings.ignoreServerConfiguration,
    'application_logging.forwarding.enabled': settings.logs.enabled,
    'attributes.enabled': settings.attributes.enabled,
    'browser_monitoring.enable': browserMonitoring.enabled,
    // This asks for the loader of the browser timing header.
    'browser_monitoring.loader': browserMonitoring.enabled ? 'rum' : 'none',
    'cross_application_tracer.enabled': settings.crossApplicationTracer.enabled,
    'custom_insights_events.enabled': settings.customEvents.enabled,
    'distributed_tracing.enabled': settings.distributedTracing.enabled,
    'error_collector.enabled': settings.errorCollector.enabled,
    'slow_sql.enabled': settings.slowSql.enabled,
    'span_events.enabled': settings.spanEvents.enabled,
    'transaction_events.enabled': settings.transactionEvents.enabled,
    'transaction_tracer.enabled': transactionTracer.enabled,
    'transaction_tracer.record_sql': transactionTracer.recordSql,
    'transaction_tracer.transaction_threshold': transactionTracer.thresholdSeconds,
  };
}

function wantedEventsPerMinute(settings: Settings): Record<EventMethod, number> {
  return {
    analytic_event_data: settings.transactionEvents.maxSamplesStored,
    custom_event_data: settings.customEvents.maxSamplesStored,
    error_event_data: settings.errorCollector.maxEventSamplesStored,
    span_event_data: settings.spanEvents.maxSamplesStored,
    log_event_data: settings.logs.maxSamplesStored,
  };
}
