import { context, propagation, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createRequire } from 'node:module';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { crossApplicationResponseHook, NewRelicPropagator, setTransactionName } from '../../src';
import { hide, KEYS, show, startService } from './tracing-harness';

context.setGlobalContextManager(new AsyncLocalStorageContextManager());
propagation.setGlobalPropagator(new NewRelicPropagator());
const instrumentation = new HttpInstrumentation({ responseHook: crossApplicationResponseHook });
const http: typeof import('node:http') = createRequire(import.meta.url)('node:http');

afterAll(() => {
  for (const part of [instrumentation, context, propagation, trace]) part.disable();
});

/** `/front` calls `/back` on the same server. */
async function startShop(enabled: boolean) {
  const service = await startService({
    reply: KEYS,
    options: { crossApplicationTracer: { enabled }, transactionTracer: { thresholdSeconds: 1e-6 } },
  });
  instrumentation.setTracerProvider({ getTracer: () => service.tracer });
  const server = http.createServer((request, response) => {
    setTransactionName(request.url);
    const answer = () => response.setHeader('content-length', 2).end('ok');
    if (request.url === '/back') answer();
    else http.get(`http://${host}/back`, (back) => back.resume().on('end', answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(() => void server.close());
  const finish = async () => {
    server.closeIdleConnections();
    await new Promise((resolve) => server.close(resolve));
    return service.finish();
  };
  const get = async (path: string, headers = {}) => {
    const response = await fetch(`http://${host}${path}`, { headers });
    await response.text();
    return response.headers.get('x-newrelic-app-data');
  };
  return { host, get, finish };
}

describe('cross-application tracing', () => {
  it('answers a trusted caller with the transaction’s name, times, length and id', async () => {
    const { get, finish } = await startShop(true);
    const answer = await get('/back', { 'x-newrelic-id': hide('100#7') });

    const collector = await finish();
    const [{ intrinsics }] = collector.transactions();
    const fields = JSON.parse(show(answer));
    expect(fields).toEqual([
      '100#200',
      'WebTransaction/Custom/back',
      0,
      expect.any(Number),
      2,
      intrinsics.guid,
      false,
    ]);
    expect(intrinsics.client_cross_process_id).toBe('100#7');
    expect(collector.metric('ClientApplication/100#7/all').count).toBe(1);
  });

  it('links a call to the transaction that answered it', async () => {
    const { host, get, finish } = await startShop(true);
    await get('/front');

    const collector = await finish();
    const [front, back] = ['front', 'back'].map(
      (name) =>
        collector
          .transactions()
          .find(({ intrinsics }) => intrinsics.name === `WebTransaction/Custom/${name}`).intrinsics,
    );
    expect(back).toMatchObject({
      'nr.tripId': front.guid,
      'nr.referringTransactionGuid': front.guid,
      'nr.referringPathHash': front['nr.pathHash'],
    });
    const name = `ExternalTransaction/${host}/100#200/WebTransaction/Custom/back`;
    expect(collector.metric(name, 'WebTransaction/Custom/front').count).toBe(1);
    for (const rollUp of [
      `ExternalApp/${host}/100#200/all`,
      `External/${host}/all`,
      'External/all',
    ])
      expect(collector.metric(rollUp).count).toBe(1);
    expect(collector.traces()[0].root.children[0].children).toMatchObject([
      { name, attributes: { transaction_guid: back.guid } },
    ]);
  });

  it.each([
    ['a caller of another account', true, '999#7'],
    ['any caller, by default', undefined, '100#7'],
  ])('tells nothing to %s', async (_name, enabled, caller) => {
    const { get, finish } = await startShop(enabled);

    expect(await get('/back', { 'x-newrelic-id': hide(caller) })).toBeNull();
    expect((await finish()).transactions()[0].intrinsics).not.toHaveProperty(
      'client_cross_process_id',
    );
  });
});
