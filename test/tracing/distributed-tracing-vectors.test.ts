import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { expect, it } from 'vitest';
import { startService } from '../otel/tracing-harness';
import { describeVectors } from '../support/vectors';

const GRANULARITY = 'there is no partial granularity';
const HEADER_ON_REQUEST = 'it expects a newrelic header without asking for one, so the test asks';

/** Cases that are not run. */
const LEFT_OUT: Record<string, string> = {
  multiple_accept_calls: 'a span has one parent, so there is no second call to accept',
  no_headers_distributed_tracing_disabled:
    'with distributed tracing off no priority is reported, and that is all it checks',
};

/** Expectations that are not held, in cases that are otherwise run. */
const FIXED_PRIORITY =
  'agents replace the priority under a fixed or ratio sampler; ours is the caller’s or the trace id’s';
const SPAN_ID_IN_STATE =
  'the Node agent leaves its span id out of its member; like the Go agent, we send it';

function reasonToLeaveOut(vector) {
  const usesGranularity = Object.keys(vector).some((key) =>
    /^partial_|granularity_enabled/.test(key),
  );
  return usesGranularity ? GRANULARITY : LEFT_OUT[vector.test_name];
}

function choiceOf(vector, key: string) {
  if (vector[key] !== 'trace_id_ratio_based') return vector[key];
  return vector.full_granularity_ratio ? { ratio: vector.full_granularity_ratio } : 'adaptive';
}

function rootOf({ web_transaction: isWeb, transport_type: transport }) {
  const attributes = {
    HTTP: { 'http.request.method': 'GET' },
    HTTPS: { 'http.request.method': 'GET', 'url.scheme': 'https' },
  }[transport];
  return { kind: isWeb ? SpanKind.SERVER : SpanKind.INTERNAL, attributes: attributes ?? {} };
}

async function run(vector, headers, { forceSampled, sendsOlderHeader }) {
  const { serve, finish } = await startService({
    reply: {
      trusted_account_key: vector.trusted_account_key,
      account_id: vector.account_id,
      sampling_target: forceSampled ? 10 : 0,
    },
    options: {
      spanEvents: { enabled: vector.span_events_enabled },
      transactionEvents: { enabled: vector.transaction_events_enabled },
      distributedTracing: {
        excludeNewrelicHeader: !sendsOlderHeader,
        sampler: {
          adaptiveTarget: forceSampled ? 10 : 0,
          root: choiceOf(vector, 'root'),
          remoteParentSampled: choiceOf(vector, 'remote_parent_sampled'),
          remoteParentNotSampled: choiceOf(vector, 'remote_parent_not_sampled'),
        },
      },
    },
  });
  const sent = serve(
    headers,
    ({ span, call }) => {
      if (vector.raises_exception) {
        span.recordException(new Error('failed'));
        span.setStatus({ code: SpanStatusCode.ERROR });
      }
      return (vector.outbound_payloads ?? []).map(() => call());
    },
    rootOf(vector),
  );
  return { sent, collector: await finish() };
}

function expectFields(actual, rules: any = {}, ignored: string[] = []) {
  const { exact = {}, expected = [], unexpected = [], notequal = {} } = rules;
  const held = (key: string) => !ignored.includes(key);
  for (const key of Object.keys(exact).filter(held)) expect(actual[key], key).toEqual(exact[key]);
  for (const key of expected.filter(held)) expect(actual[key], key).toBeDefined();
  for (const key of unexpected.filter(held)) expect(actual[key], key).toBeUndefined();
  for (const key of Object.keys(notequal)) expect(actual[key], key).not.toEqual(notequal[key]);
}

function expectReport(collector, vector, ignored: string[] = []) {
  const { target_events: types = [], common, ...byType } = vector.intrinsics ?? {};
  for (const type of types) {
    const events = {
      Transaction: collector.transactions(),
      TransactionError: collector.errors(),
      Span: collector.spans().filter(({ intrinsics }) => intrinsics['nr.entryPoint']),
    }[type];
    expect(events, type).toHaveLength(1);
    expectFields(events[0].intrinsics, common, ignored);
    expectFields(events[0].intrinsics, byType[type], ignored);
  }
  for (const [name, count] of vector.expected_metrics ?? [])
    expect(collector.metric(name)?.count, name).toBe(count);
}

const prefixed = (prefix: string, fields: object) =>
  Object.fromEntries(Object.entries(fields).map(([key, value]) => [prefix + key, value]));

function olderFields(header: string | undefined) {
  const { v, d = {} } = header ? JSON.parse(atob(header)) : {};
  return { v, ...prefixed('d.', d) };
}

function sentFields({ traceparent, tracestate, newrelic }) {
  const [version, trace_id, parent_id, trace_flags] = traceparent.split('-');
  const [ours, ...others] = tracestate.split(',').map((member) => member.split('='));
  const member = ours[1].split('-').map((field) => field || undefined);
  return {
    ...prefixed('traceparent.', { version, trace_id, parent_id, trace_flags }),
    ...prefixed('tracestate.', {
      tenant_id: ours[0].replace('@nr', ''),
      version: Number(member[0]),
      parent_type: Number(member[1]),
      parent_account_id: member[2],
      parent_application_id: member[3],
      span_id: member[4],
      transaction_id: member[5],
      sampled: member[6],
      priority: member[7],
      timestamp: member[8],
    }),
    ...prefixed('newrelic.', olderFields(newrelic)),
    vendors: others.map(([key]) => key),
  };
}

/** The vectors write the member's fields now as text, now as numbers. */
const memberAsText = (fields = {}) =>
  Object.fromEntries(
    Object.entries(fields).map(([key, value]) => [
      key,
      key.startsWith('tracestate.') && value !== undefined ? String(value) : value,
    ]),
  );

describeVectors('distributed_tracing/trace_context.json', (vectors) => {
  for (const vector of vectors) {
    const reason = reasonToLeaveOut(vector);
    if (reason) {
      it.skip(`${vector.test_name}: ${reason}`);
      continue;
    }
    const outbound = vector.outbound_payloads ?? [];
    const sendsOlderHeader = outbound.some(({ exact }) => exact?.['newrelic.v']);
    const replacesPriority =
      [0, 3].includes(vector.intrinsics?.common?.exact?.priority) ||
      /^newrelic_.*uses_ratio_sampler/.test(vector.test_name);
    const hidesSpanId =
      vector.span_events_enabled &&
      outbound.some(({ unexpected }) => unexpected?.includes('tracestate.span_id'));
    const notes = [
      replacesPriority && `but for the priority: ${FIXED_PRIORITY}`,
      hidesSpanId && `but for the span id: ${SPAN_ID_IN_STATE}`,
      sendsOlderHeader && vector.exclude_newrelic_header !== false && HEADER_ON_REQUEST,
    ].filter(Boolean);

    it([vector.test_name, ...notes].join('; '), async () => {
      const { sent, collector } = await run(vector, vector.inbound_headers?.[0] ?? {}, {
        forceSampled: vector.force_adaptive_sampled,
        sendsOlderHeader,
      });
      expectReport(collector, vector, replacesPriority ? ['priority'] : []);
      if (vector.expected_priority_between && !replacesPriority) {
        const [{ intrinsics }] = collector.transactions();
        expect(intrinsics.priority).toBeGreaterThanOrEqual(vector.expected_priority_between[0]);
        expect(intrinsics.priority).toBeLessThanOrEqual(vector.expected_priority_between[1]);
      }
      for (const [index, rules] of outbound.entries()) {
        const fields = memberAsText(sentFields(sent[index]));
        const exact = memberAsText(rules.exact);
        expectFields(fields, { ...rules, exact }, hidesSpanId ? ['tracestate.span_id'] : []);
        if (rules.vendors) expect(fields.vendors).toEqual(rules.vendors);
      }
    });
  }
});

describeVectors('distributed_tracing/distributed_tracing.json', (vectors) => {
  for (const vector of vectors) {
    const reason = reasonToLeaveOut(vector);
    if (reason) {
      it.skip(`${vector.test_name}: ${reason}`);
      continue;
    }
    it(vector.test_name, async () => {
      const [payload] = vector.inbound_payloads ?? [];
      const { sent, collector } = await run(
        vector,
        { newrelic: payload ? btoa(JSON.stringify(payload)) : '' },
        { forceSampled: vector.force_sampled_true, sendsOlderHeader: true },
      );
      expectReport(collector, vector);
      for (const [index, rules] of (vector.outbound_payloads ?? []).entries())
        expectFields(olderFields(sent[index].newrelic), rules);
    });
  }
});
