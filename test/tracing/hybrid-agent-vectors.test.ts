import {
  defaultTextMapGetter,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  SpanKind,
  trace,
} from '@opentelemetry/api';
import { expect, it } from 'vitest';
import { startService } from '../otel/tracing-harness';
import { describeVectors } from '../support/vectors';

/** A root span stands in for the agent's transaction call, and a child span for its segment call. */

const LEFT_OUT = {
  'Does not create segment without a transaction':
    'it expects no valid span, and the app’s SDK makes spans whatever we do',
  'Starting transaction tests':
    'it nests a span with a remote parent in a transaction, and for us that starts a new one',
};

type Service = Awaited<ReturnType<typeof startService>>;

/** Each assertion is kept until the report shows the New Relic side of it. */
function perform(service: Service, operation, context, checks: any[], injected = {}) {
  const { command, parameters: given = {}, childOperations = [], assertions = [] } = operation;
  const { tracer, propagator } = service;
  let span;
  if (command === 'DoWorkInSpanWithInboundContext') {
    const traceparent = `00-${given.traceIdInHeader}-${given.spanIdInHeader}-0${given.sampledFlagInHeader}`;
    context = propagator.extract(context, { traceparent }, defaultTextMapGetter);
  }
  if (command.startsWith('DoWorkIn')) {
    const name = given.spanName ?? given.segmentName ?? given.transactionName;
    // A client span would be named after its host, and these have none.
    const kind = given.spanKind === 'Server' ? SpanKind.SERVER : SpanKind.INTERNAL;
    span = tracer.startSpan(name, { kind }, context);
    context = trace.setSpan(context, span);
  }
  const current = trace.getSpan(context);
  if (command === 'AddOTelAttribute') current.setAttribute(given.name, given.value);
  if (command === 'RecordExceptionOnSpan') {
    current.recordException(new Error(given.errorMessage));
    current.setStatus({ code: 2 });
  }
  if (command.endsWith('InjectHeaders')) propagator.inject(context, injected, defaultTextMapSetter);
  for (const child of childOperations) perform(service, child, context, checks);
  for (const { rule } of assertions) checks.push({ rule, span: current, injected });
  span?.end();
}

const shortName = (name) => name.split('/').at(-1);

describeVectors('otel_bridge/TestCaseDefinitions.json', (vectors) => {
  for (const { testDescription: title, operations, agentOutput } of vectors) {
    if (LEFT_OUT[title]) {
      it.skip(`${title}: ${LEFT_OUT[title]}`);
      continue;
    }
    it(title, async () => {
      const service = await startService({
        options: { distributedTracing: { sampler: { remoteParentNotSampled: 'always_off' } } },
      });
      const checks = [];
      for (const operation of operations) perform(service, operation, ROOT_CONTEXT, checks);

      const collector = await service.finish();
      const transactions = collector.transactions().map(({ intrinsics }) => intrinsics);
      expect(transactions.map(({ name }) => ({ name: shortName(name) }))).toEqual(
        agentOutput.transactions,
      );
      const spans = collector.spans().map(({ intrinsics, user, agent }, _index, all) => ({
        spanId: intrinsics.guid,
        name: shortName(intrinsics.name),
        category: intrinsics.category,
        entryPoint: intrinsics['nr.entryPoint'],
        attributes: { ...user, ...agent },
        parentName: shortName(
          all.find((other) => other.intrinsics.guid === intrinsics.parentId)?.intrinsics.name ?? '',
        ),
      }));
      if (agentOutput.spans.length === 0) expect(spans).toEqual([]);
      for (const expected of agentOutput.spans)
        expect(spans.find(({ name }) => name === expected.name)).toMatchObject(expected);

      for (const { rule, span, injected } of checks) {
        const [, traceId, spanId, flags] = injected.traceparent?.split('-') ?? [];
        const objects = {
          currentOTelSpan: span.spanContext(),
          currentTransaction: transactions[0],
          currentSegment: spans.find(({ name }) => name === span.name),
          injected: { traceId, spanId, sampled: flags === '01' },
        };
        const read = (path: string) => path.split('.').reduce((node, key) => node[key], objects);
        const { left, right, object, value } = rule.parameters;
        expect(read(left ?? object)).toBeDefined();
        expect(read(left ?? object)).toBe(right ? read(right) : value);
      }
    });
  }
});
