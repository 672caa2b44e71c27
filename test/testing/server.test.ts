import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { startCollector, type LocalCollector } from '../../src/testing';
import { selfSignedCertificate } from '../../src/testing/certificate';
import { MAX_PAYLOAD_BYTES } from '../../src/testing/compression';
import { localCollector, received } from '../collector/harness';

const capture = (method: string) =>
  JSON.parse(readFileSync(`test/fixtures/captures/node-agent/${method}.json`, 'utf8'));

/** A client that shares no code with the bridge. */
function post(collector: LocalCollector, method: string, body: unknown, run = '', encoding = '') {
  const { host, port, certificates: ca } = collector.options;
  const path = `/agent_listener/invoke_raw_method?method=${method}&run_id=${run}`;
  const headers = { 'content-encoding': encoding };
  return new Promise<{ status?: number; text: string }>((resolve, reject) => {
    request({ host, port, ca, path, headers, method: 'POST', agent: false }, (response) => {
      text(response).then((text) => resolve({ status: response.statusCode, text }), reject);
    })
      .on('error', reject)
      .end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
  });
}

async function connect(collector: LocalCollector, name: string) {
  const reply = await post(collector, 'connect', [{ app_name: [name, 'roll-up'] }]);
  return JSON.parse(reply.text).return_value;
}

it('makes a fresh, valid certificate for this machine each time', () => {
  const certificates = Array.from(
    { length: 50 },
    () => new X509Certificate(selfSignedCertificate().cert),
  );
  for (const certificate of certificates) {
    expect(certificate.verify(certificate.publicKey)).toBe(true);
    expect(certificate.subjectAltName).toBe('DNS:localhost, IP Address:127.0.0.1');
  }
  expect(new Set(certificates.map(({ subject }) => subject)).size).toBe(50);
});

it('answers connect with its defaults under the given reply', async () => {
  const collector = await localCollector({ reply: { apdex_t: 2 } });
  expect(await connect(collector, 'shop')).toMatchObject({
    account_id: '100',
    primary_application_id: '200',
    trusted_account_key: '1',
    apdex_t: 2,
  });
});

it('refuses with 413 what is too large on the wire, decompressed or in its blobs', async () => {
  const collector = await localCollector();
  const spaces = (bytes: number) => Buffer.from(`[${' '.repeat(bytes)}]`);
  const huge = spaces(MAX_PAYLOAD_BYTES);
  const trace = [0, 0, '', '', deflateSync(spaces(MAX_PAYLOAD_BYTES / 2)).toString('base64')];
  const replies = [
    await post(collector, 'error_data', huge),
    await post(collector, 'error_data', gzipSync(huge), '', 'gzip'),
    await post(collector, 'transaction_sample_data', ['run', [trace, trace]]),
    await post(collector, 'transaction_sample_data', ['run', [trace]]),
  ];
  expect(replies.map(({ status }) => status)).toEqual([413, 413, 413, 200]);
  expect(replies[0].text).toContain('larger than the limit of 32 MiB');
});

it('tells apps apart by their runs', async () => {
  const collector = await localCollector();
  const [shop, mail] = [await connect(collector, 'shop'), await connect(collector, 'mail')];
  await post(collector, 'error_data', ['from shop'], shop.agent_run_id);
  await post(collector, 'error_data', ['from mail'], mail.agent_run_id);
  expect(collector.requests.map(({ app }) => app)).toEqual(['shop', 'mail', 'shop', 'mail']);
  expect(collector.app('mail').bodies('error_data')).toEqual([['from mail']]);
});

it.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
])('decodes %s', async (encoding, compress) => {
  const collector = await localCollector();
  await post(collector, 'error_data', compress('[1]'), '', encoding);
  expect(collector.bodies('error_data')).toEqual([[1]]);
});

it.each([
  ['[1', ''],
  ['{}', ''],
  ['[1]', 'gzip'],
])('refuses the body %s (%s) with 400 and a reason', async (body, encoding) => {
  const collector = await localCollector();
  const reply = await post(collector, 'error_data', Buffer.from(body), '', encoding);
  expect(reply).toEqual({ status: 400, text: expect.stringContaining('Cannot read the request') });
  expect(collector.bodies('error_data')).toEqual([]);
});

it('meets requests with the scripted faults, and reads only those that it accepted', async () => {
  const collector = await localCollector();
  collector.failNext('a', { status: 503, body: 'busy' }, 'reset', 'truncate');
  collector.setFaults(() => ({ status: 429 }));
  expect(await post(collector, 'a', [1])).toEqual({ status: 503, text: 'busy' });
  await expect(post(collector, 'a', [2])).rejects.toThrow('socket hang up');
  await expect(post(collector, 'a', [3])).rejects.toThrow('aborted');
  await post(collector, 'a', [4]);
  collector.setFaults();
  await post(collector, 'a', [5]);
  expect(collector.requests.map(({ status }) => status)).toEqual([503, undefined, 200, 429, 200]);
  expect(collector.bodies('a')).toEqual([[3], [5]]);
});

it('closes with a request left hanging', async () => {
  const collector = await startCollector();
  collector.failNext('a', 'hang');
  const failure = post(collector, 'a', []).catch((error) => error.code);
  await received(collector, 'a');
  await collector.close();
  expect(await failure).toBe('ECONNRESET');
});

it('keeps the newest requests, and shows every one to onRequest', async () => {
  const seen: unknown[] = [];
  const collector = await localCollector({ maxRequests: 2, onRequest: (r) => seen.push(r.body) });
  for (const item of [1, 2, 3]) await post(collector, 'a', [item]);
  expect([collector.bodies('a'), collector.evicted]).toEqual([[[2], [3]], 1]);
  expect(seen).toEqual([[1], [2], [3]]);
});

it('waits for a request, past or future, and says what came instead', async () => {
  const collector = await localCollector();
  const second = collector.waitFor('a', { count: 2 });
  for (const item of [1, 2]) await post(collector, 'a', [item]);
  expect([(await collector.waitFor('a')).body, (await second).body]).toEqual([[1], [2]]);
  await expect(collector.waitFor('b', { timeoutMs: 10 })).rejects.toThrow(
    'accepted 0 of 1 b requests in 10 ms. It has received: a.',
  );
});

it('rejects when its port is taken', async () => {
  const { port } = (await localCollector()).options;
  await expect(startCollector({ port })).rejects.toThrow('EADDRINUSE');
});

describe("readers, over the Node agent's own payloads", () => {
  async function given(method: string, body = capture(method)) {
    const collector = await localCollector();
    await post(collector, method, body);
    return collector;
  }

  function withBlobs(method: string, slot: number) {
    const [run, items] = capture(method);
    const blob = (value: unknown) => deflateSync(JSON.stringify(value)).toString('base64');
    return [run, items.map((item: unknown[]) => item.with(slot, blob(item[slot])))];
  }

  it.each([
    ['transactions', 'analytic_event_data', 3, 'Transaction'],
    ['spans', 'span_event_data', 14, 'Span'],
    ['errors', 'error_event_data', 1, 'TransactionError'],
    ['customEvents', 'custom_event_data', 1, 'Purchase'],
  ] as const)('%s', async (reader, method, count, type) => {
    const events = (await given(method))[reader]();
    const [, user, agent = {}] = capture(method).at(-1)[0];
    expect(events).toHaveLength(count);
    expect(events[0]).toEqual({ intrinsics: expect.objectContaining({ type }), user, agent });
  });

  it('spanDetails', async () => {
    const events = [[{ type: 'Span' }], [{ type: 'SpanLink' }]];
    const collector = await given('span_event_data', ['R', {}, events]);
    expect(collector.spans()).toHaveLength(1);
    expect(collector.spanDetails()).toMatchObject([{ intrinsics: { type: 'SpanLink' } }]);
  });

  it('logs', async () => {
    expect((await given('log_event_data')).logs()).toMatchObject([
      { message: 'user loaded', 'entity.name': 'capture-app' },
    ]);
  });

  it('errorTraces', async () => {
    const [trace] = (await given('error_data')).errorTraces();
    expect(trace).toMatchObject({ errorClass: 'TypeError', user: { step: 'checkout' } });
    expect([trace.message, trace.stack[0]]).toEqual(['boom', 'TypeError: boom']);
  });

  it('traces', async () => {
    const method = 'transaction_sample_data';
    const collector = await given(method, withBlobs(method, 4));
    expect(collector.bodies(method)).toEqual([capture(method)]);
    const name = 'WebTransaction/Expressjs/GET//users/:id';
    expect(collector.traces()).toMatchObject([
      { transactionName: name, uri: '/users/42', root: { name: 'ROOT', children: [{ name }] } },
    ]);
  });

  it('slowQueries', async () => {
    const collector = await given('sql_trace_data', withBlobs('sql_trace_data', 9));
    expect(collector.slowQueries()).toMatchObject([
      {
        sql: 'SELECT name, pg_sleep(?) FROM users WHERE id = ?',
        count: 1,
        maxMs: 605.576303,
        parameters: { database_name: 'postgres' },
      },
    ]);
  });

  it('metrics, merged over harvests', async () => {
    const collector = await given('metric_data');
    const name = 'Custom/Cart/Size';
    const slices = [{ name }, { name, scope: 'T' }].map((key) => [key, [1, 5, 5, 5, 5, 25]]);
    await post(collector, 'metric_data', ['R', 0, 60, slices]);
    expect(collector.metric(name)?.values).toEqual([2, 3 + 5, 3 + 5, 3, 5, 9 + 25]);
    expect(collector.metric(name, 'T')).toMatchObject({ count: 1, total: 5 });
    expect(collector.metric('absent')).toBeUndefined();
  });
});
