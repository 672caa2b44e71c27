import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readConnectReply } from '../../src/collector/connect-reply';
import { BEFORE_CONNECT } from '../../src/config/server-settings';
import { Log } from '../../src/support/log';
import { recordingLogger } from './harness';

function read(fields: object) {
  const { lines, logger } = recordingLogger();
  return { ...readConnectReply({ agent_run_id: 'R', ...fields }, new Log(logger))!, lines };
}

const FULL = {
  entity_guid: 'GUID',
  max_payload_size_in_bytes: 5000,
  request_headers_map: { 'X-NR-Run-Token': 'abc' },
  event_harvest_config: {
    report_period_ms: 5000,
    harvest_limits: { analytic_event_data: 833, log_event_data: 0, span_event_data: 1 },
  },
  span_event_harvest_config: { report_period_ms: 60_000, harvest_limit: 2000 },
  collect_traces: false,
  collect_errors: true,
  apdex_t: 0.25,
  web_transactions_apdex: { 'WebTransaction/pay': 2 },
  url_rules: ['u'],
  transaction_name_rules: ['t'],
  metric_name_rules: ['m'],
  transaction_segment_terms: ['s'],
  sampling_target: 20,
  sampling_target_period_in_seconds: 30,
  account_id: 100,
  primary_application_id: '200',
  trusted_account_key: '1',
  encoding_key: 'k',
  cross_process_id: '100#200',
  trusted_account_ids: [100, '101', null],
  application_id: '200',
  browser_key: 'b',
  js_agent_loader: 'load()',
  beacon: 'be',
  error_beacon: 'eb',
  js_agent_file: 'f',
  agent_config: { 'slow_sql.enabled': false },
};

it('reads every field that the protocol defines', () => {
  const { server, lines, headers, maxPayloadBytes } = read(FULL);
  expect([headers, maxPayloadBytes, lines.warn]).toEqual([FULL.request_headers_map, 5000, []]);
  expect(server).toEqual({
    entityGuid: 'GUID',
    events: {
      analytic_event_data: { periodMs: 5000, limit: 833 },
      log_event_data: { periodMs: 5000, limit: 0 },
      span_event_data: { periodMs: 60_000, limit: 2000 },
    },
    switchedOff: ['collect_traces'],
    apdexTSeconds: 0.25,
    keyTransactionApdexTSeconds: new Map([['WebTransaction/pay', 2]]),
    namingRules: { url: ['u'], transactionName: ['t'], metricName: ['m'], segmentTerms: ['s'] },
    samplingTarget: 20,
    samplingPeriodSeconds: 30,
    accountId: '100',
    primaryApplicationId: '200',
    trustedAccountKey: '1',
    encodingKey: 'k',
    crossProcessId: '100#200',
    trustedAccountIds: [100, 101],
    browser: {
      applicationId: '200',
      browserKey: 'b',
      loader: 'load()',
      beacon: 'be',
      errorBeacon: 'eb',
      agentFile: 'f',
    },
    agentConfig: { 'slow_sql.enabled': false },
  });
});

it('falls back from wrong types, and names them in one warning', () => {
  const { server, maxPayloadBytes, lines } = read({
    max_payload_size_in_bytes: -1,
    event_harvest_config: { harvest_limits: { log_event_data: 'many' } },
    apdex_t: 'fast',
    url_rules: {},
    agent_config: [],
    entity_guid: null,
  });
  expect(server).toEqual(BEFORE_CONNECT);
  expect(maxPayloadBytes).toBe(1_000_000);
  expect(lines.warn).toEqual([
    expect.stringContaining(
      'max_payload_size_in_bytes, event_harvest_config.harvest_limits.log_event_data, apdex_t, url_rules, agent_config.',
    ),
  ]);
});

it.each([
  [0, 60_000],
  [1, 100],
  [1e12, 3_600_000],
])('takes a period of %d ms as %d ms, so that no timer spins', (given, periodMs) => {
  const { server } = read({
    span_event_harvest_config: { report_period_ms: given, harvest_limit: 1 },
  });
  expect(server.events.span_event_data?.periodMs).toBe(periodMs);
});

it('logs messages at their level', () => {
  const { lines } = read({
    messages: [
      { message: 'a', level: 'INFO' },
      { message: 'b', level: 'WARN' },
      { message: 'c', level: 'error' },
      null,
    ],
  });
  expect([lines.info, lines.warn, lines.error]).toEqual(
    ['a', 'b', 'c'].map((text) => [`otel-newrelic-bridge: New Relic says: ${text}`]),
  );
});

it('keeps the run whatever any field holds', () => {
  const name = fc.constantFrom(...Object.keys(FULL), 'messages', 'high_security');
  fc.assert(
    fc.property(
      fc.dictionary(name, fc.jsonValue({ maxDepth: 3 })),
      (fields) => read({ ...FULL, ...fields }).runId === 'R',
    ),
  );
});
