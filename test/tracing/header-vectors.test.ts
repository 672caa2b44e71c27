import { expect, it } from 'vitest';
import { pathHashOf } from '../../src/tracing/cross-application';
import { hide, KEYS, show, startService } from '../otel/tracing-harness';
import { describeVectors } from '../support/vectors';
import { idsWithRoot } from './seeded-ids';

const lowerCased = (headers: object) =>
  Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));

function expectFields(actual: object, present: object, absent: string[]) {
  expect(actual).toMatchObject(present);
  expect(Object.keys(actual).filter((key) => absent.includes(key))).toEqual([]);
}

describeVectors('synthetics/synthetics.json', (vectors) => {
  it.each(vectors)('$name', async (vector) => {
    const { agentEncodingKey, trustedAccountIds, transactionGuid } = vector.settings;
    const { serve, finish } = await startService({
      reply: { encoding_key: agentEncodingKey, trusted_account_ids: trustedAccountIds },
      options: { transactionTracer: { thresholdSeconds: 0.001 } },
      idGenerator: idsWithRoot(transactionGuid),
    });
    const sent = serve(lowerCased(vector.inputObfuscatedHeader), ({ call }) => call(), {
      startTime: Date.now() - 50,
    });

    const collector = await finish();
    const { outputTransactionEvent: event, outputTransactionTrace: trace } = vector;
    const { expectedHeader, nonExpectedHeader } = vector.outputExternalRequestHeader;
    const absentHeaders = nonExpectedHeader.map((name) => name.toLowerCase());
    expectFields(sent, lowerCased(expectedHeader), absentHeaders);
    const [{ intrinsics }] = collector.transactions();
    expectFields(intrinsics, event.expectedAttributes, event.nonExpectedAttributes);
    const [reported] = collector.traces();
    expectFields(reported.intrinsics, trace.expectedIntrinsics, trace.nonExpectedIntrinsics);
    expect(collector.bodies('transaction_sample_data')[0][1][0][9]).toBe(trace.header.field_9);
  });
});

describeVectors('cat/cat_map.json', (vectors) => {
  it.each(vectors)('$name', async (vector) => {
    const { serve, finish } = await startService({
      reply: KEYS,
      options: { appName: vector.appName, crossApplicationTracer: { enabled: true } },
      idGenerator: idsWithRoot(vector.transactionGuid),
    });
    const headers = vector.inboundPayload && {
      'x-newrelic-id': hide('100#7'),
      'x-newrelic-transaction': hide(vector.inboundPayload),
    };
    serve(headers ?? {}, ({ span, call }) => {
      const rename = (name: string) =>
        span.setAttribute('newrelic.transaction.name', name.replace('WebTransaction/Custom/', ''));
      for (const { outboundTxnName, expectedOutboundPayload } of vector.outboundRequests ?? []) {
        rename(outboundTxnName);
        expect(JSON.parse(show(call()['x-newrelic-transaction']))).toEqual(expectedOutboundPayload);
      }
      rename(vector.transactionName);
    });

    const [{ intrinsics }] = (await finish()).transactions();
    expectFields(intrinsics, vector.expectedIntrinsicFields, vector.nonExpectedIntrinsicFields);
  });
});

// No transaction can have these names, which lack a prefix. The map above goes through the SDK.
describeVectors('cat/path_hashing.json', (vectors) => {
  it.each(vectors)('$name', (vector) => {
    const { applicationName, transactionName, referringPathHash, expectedPathHash } = vector;
    expect(pathHashOf(applicationName, transactionName, referringPathHash ?? undefined)).toBe(
      expectedPathHash,
    );
  });
});
