import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { BridgeOptions } from '../../src';
import { createHelpers } from '../../src/otel/helpers/helpers';
import { readInput } from '../../src/otlp/read';
import { safeAddress, safeText } from '../../src/privacy/gate';
import { modelOf } from '../compare/harness';
import { startBridge } from '../support/spans';
import { logOf, sent, traceOf } from './signals';

const casePath = (name: string) => join(import.meta.dirname, `../fixtures/cases/${name}.jsonl`);

async function sentFor(name: string, options?: BridgeOptions) {
  const spans = [];
  for await (const item of readInput(createReadStream(casePath(name)), name))
    if (item.type === 'telemetry') spans.push(...item.telemetry.spans);
  return sent({ spans }, options);
}

const logged = (attributes: object, options?: BridgeOptions, body: unknown = '') =>
  sent({ logs: [logOf(body, attributes)] }, options).report.logs()[0];

it('leaves sentences with SQL verbs alone', async () => {
  expect((await sentFor('prose-mangled')).report.transactions()[0].user).toEqual({
    'ticket.subject': "Please update my address (flat 12), it's wrong since 2024",
    'ticket.note': 'Can you create 3 reports from March for order 1234?',
  });
});

describe('a call to a model', () => {
  const chat = { 'gen_ai.operation.name': 'chat', 'gen_ai.provider.name': 'openai' };

  it('is an external call without its content', async () => {
    const { report, text } = await sentFor('genai-content');
    expect(text).not.toContain('PRIVATE');
    expect(report.metric('External/llm.test/http')?.count).toBe(1);
  });

  it.each([
    [['gen_ai.output.messages'], ['PRIVATE-ANSWER']],
    [['gen_ai.*'], ['PRIVATE-PROMPT', 'PRIVATE-ANSWER', 'PRIVATE-SYSTEM']],
    [['*'], null],
  ])('has the content that %j names', async (include, expected) => {
    const { text } = await sentFor('genai-content', { attributes: { include } });
    expect(text.match(/PRIVATE-\w+/g)).toEqual(expected);
  });

  it('keeps its model and token counts, and goes by its provider when it has no host', () => {
    const attributes = { ...chat, 'gen_ai.request.model': 'm', 'gen_ai.usage.input_tokens': 12 };
    const { report } = sent({ spans: traceOf({}, { kind: 'client', attributes }) });
    expect(report.spans()[1].user).toEqual(attributes);
    expect(report.metric('External/openai/http')?.count).toBe(1);
  });

  it('counts once with the request that carries it, under the host of that', () => {
    const [call, root] = traceOf({}, { kind: 'client', attributes: chat });
    const attributes = { 'http.request.method': 'POST', 'url.full': 'https://llm.test/v1' };
    const request = { ...call, spanId: 'f'.repeat(16), parentSpanId: call.spanId, attributes };
    const { report } = sent({ spans: [request, call, root] });
    const counts = ['all', 'llm.test/http'].map((name) => report.metric(`External/${name}`)?.count);
    expect(counts).toEqual([1, 1]);
  });

  it('has the body of a log record that a rule names', () => {
    const name = { 'event.name': 'gen_ai.user.message' };
    const body = { role: 'user', content: 'hello' };
    expect(logged(name, {}, body).message).toBe('{"role":"user"}');
    const options = { attributes: { include: ['gen_ai.user.message'] } };
    expect(logged(name, options, body).message).toBe(JSON.stringify(body));
  });
});

describe('a token in a path', () => {
  it.each([false, true])('is masked, with high security %s', async (highSecurity) => {
    const { report, text } = await sentFor('path-token', { highSecurity });
    expect(text).not.toContain('PRIVATE');
    expect(report.spans().flatMap(({ agent }) => agent['http.url'] ?? [])).toEqual([
      'https://api.telegram.org/bot*/sendMessage',
      'https://hooks.slack.com/services/T0/B0/*',
    ]);
  });

  it('is a finding', async () => {
    const { findings } = await modelOf(readFileSync(casePath('path-token'), 'utf8'));
    expect(findings).toMatchObject([
      { severity: 'note', count: 2, title: expect.stringContaining("a token in a URL's path") },
    ]);
  });
});

describe('an object', () => {
  const req = {
    method: 'GET',
    url: '/a?b=c',
    query: { b: 'c' },
    headers: { host: 'shop.test', authorization: 'Bearer x', 'x-tenant': 't' },
  };

  it('loses only the members that tell', () => {
    expect(JSON.parse(String(logged({ req }).req))).toEqual({
      method: 'GET',
      url: '/a',
      headers: { host: 'shop.test', authorization: '[REDACTED]', 'x-tenant': 't' },
    });
    expect(req.headers.authorization).toBe('Bearer x');
  });

  it('follows attribute rules, in a log and in its body', () => {
    const attributes = { exclude: ['email', 'req.headers.*'], include: ['req.headers.host'] };
    const log = logged({ req, email: 'a@shop.test' }, { attributes }, { id: 1, email: 'a' });
    expect([log.email, log.message]).toEqual([undefined, '{"id":1}']);
    expect(JSON.parse(String(log.req)).headers).toEqual({ host: 'shop.test' });
  });

  it('goes whole when it is the exception to a rule', () => {
    const attributes = { exclude: ['*'], include: ['cart'] };
    expect(logged({ cart: { id: 1 } }, { attributes }).cart).toBe('{"id":1}');
  });

  it('may be circular, deep, wide or unreadable', () => {
    const circle: any = { password: 'x' };
    circle.self = circle;
    let wide: unknown = 'leaf';
    for (let depth = 0; depth < 40; depth++) wide = Array(1000).fill(wide);
    const unreadable = Object.defineProperty({}, 'a', { enumerable: true, get: () => BigInt('x') });
    const log = logged({ circle, wide, unreadable });
    expect(log.circle).toBe('{"password":"[REDACTED]","self":"[Circular]"}');
    expect([String(log.wide).length, log.unreadable]).toEqual([4095, undefined]);
  });
});

it("sends a secret's name only for a rule that names it exactly", () => {
  const shown = (...include: string[]) =>
    logged({ 'game.token': 'hat' }, { attributes: { include } })['game.token'];
  expect([shown(), shown('game.*'), shown('game.token')]).toEqual([
    '[REDACTED]',
    '[REDACTED]',
    'hat',
  ]);
});

it('cleans what the helper calls are given', async () => {
  const { collector, processor } = await startBridge({ appName: 'shop' });
  const helpers = createHelpers(() => processor.link);
  helpers.recordCustomEvent('Login', { user: { name: 'ada', password: 'hunter2' } });
  helpers.recordMetric('fetch https://shop.test/?k=hunter2', 1);
  helpers.noticeError(new Error('no'), { attributes: { config: { apiKey: 'hunter2' } } });
  await processor.forceFlush();
  expect(collector.customEvents()[0].user.user).toBe('{"name":"ada","password":"[REDACTED]"}');
  expect(collector.metric('Custom/fetch https://shop.test/')?.count).toBe(1);
  expect(collector.errors()[0].user.config).toBe('{"apiKey":"[REDACTED]"}');
});

it.each([
  ["SET x='a'; SELECT 1", 'SET x=?; SELECT ?'],
  ["took 3 ms: select a from t where b = 'c'", 'took 3 ms: select a from t where b = ?'],
  ['ALTER USER ada IDENTIFIED BY "a"', 'ALTER USER ada IDENTIFIED BY ?'],
  ['INSERT INTO t FORMAT CSV a,b', 'INSERT INTO t FORMAT CSV ?'],
  ['SELECT a FROM t FORMAT CSV', 'SELECT a FROM t FORMAT CSV'],
  ['GET /a?q=b c&d=e 200', 'GET /a 200'],
  ['Server=db;Password=a b;Pooling=true', 'Server=db;Password=[REDACTED];Pooling=true'],
  ['jdbc:oracle:thin:ada/a@db:1521:orcl', 'jdbc:oracle:thin:@db:1521:orcl'],
  ['GET session:42', 'GET ?'],
])('turns the text %s into %s', (text, expected) => expect(safeText(text)).toBe(expected));

it.each(['Server=db;Password=a', 'password=a host=db', 'ada/a@db', 'ada:a/b@db'])(
  'finds the host in %s',
  (address) => expect(safeAddress(address)).toBe('db'),
);

// Work that grew faster than the text would not finish within the timeout.
it.each([
  ...['select a, ', 'select a from b ', 'insert into a (', 'create user ', 'update a , b ', 'a '],
  ...['password=', 'token: "', 'a=b&', '/hooks/', '/hooks/aaaa', '/a?b=c ', 'a:b@', '://a:', '"'],
  ...['Bearer ', 'eyJ', ' ', '[', 'aA', 'ai.', 'from a ', 'SELECT ', 'where (', 'cookie: a'],
])('gets through a megabyte of %j as a key, a value and a body', (unit) => {
  const text = unit.repeat(1_000_000 / unit.length);
  const log = logged({ note: text, url: text, host: text, [text]: 1 }, {}, { note: text });
  expect(String(log.note).length).toBeLessThanOrEqual(4095);
});

it.each([
  ['value', { name: 'Accept' }, { name: 'Authorization' }],
  ['args', { name: 'get' }, { name: 'auth' }],
  ['values', { text: 'Hello' }, { text: 'SELECT * FROM users WHERE name = $1' }],
])('judges a repeated `%s` by what stands beside it each time', (key, harmless, secret) => {
  const logs = [harmless, secret, harmless].map((beside) =>
    logOf('', { ...beside, [key]: 'PRIVATE' }),
  );
  const lines = sent({ logs }).report.logs();
  expect(lines.map((line) => JSON.stringify(line).includes('PRIVATE'))).toEqual([
    true,
    false,
    true,
  ]);
});
