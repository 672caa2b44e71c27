import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  faults,
  field,
  fixed64,
  lengthPrefixed,
  names,
  protobufSpan,
  read,
  readValue,
  request,
  span,
  traces,
  varint,
} from './helpers';

const named = (name: string) => request(protobufSpan(name));
const withValue = (value: Buffer) =>
  request(protobufSpan('a', field(9, field(1, 'key'), field(2, value))));

test.each([0n, -1n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)])(
  'keeps the integer %s and a 3 ns duration exact',
  async (value) => {
    const { spans } = await read(withValue(Buffer.concat([varint(3 * 8), varint(value)])));
    expect(String(spans[0].attributes.key)).toBe(String(value));
    expect(spans[0].durationMs).toBe(3e-6);
  },
);

test('reads a summary, unpacked buckets and a negative integer point', async () => {
  const metric = (number: number, ...point: Buffer[]) =>
    Buffer.concat([field(1, 'name'), field(number, field(1, ...point))]);
  const { metrics } = await read(
    request(
      metric(11, fixed64(4, 4n), fixed64(5, 10), field(6, fixed64(1, 0.5), fixed64(2, 2.5))),
      metric(9, fixed64(4, 3n), fixed64(6, 1n), fixed64(6, 2n), fixed64(7, Infinity)),
      metric(5, fixed64(6, -7n)),
    ),
  );
  expect(metrics[0].metrics.map(({ type, points }) => [type, points[0].value])).toEqual([
    ['summary', { count: 4, sum: 10, quantiles: [{ quantile: 0.5, value: 2.5 }] }],
    ['histogram', { count: 3, bounds: [Infinity], counts: [1, 2] }],
    ['gauge', -7],
  ]);
});

test('reads any time as JSON does', async () => {
  const times = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
  await fc.assert(
    fc.asyncProperty(times, times, async (start, end) => {
      const { spans } = await read(
        request(protobufSpan('work', fixed64(7, start), fixed64(8, end))),
      );
      const json = span({ startTimeUnixNano: `${start}`, endTimeUnixNano: `${end}` });
      expect(spans).toEqual((await readValue(traces(json))).spans);
    }),
    { seed: 1 },
  );
});

test('keeps apart more texts than it remembers, of every length', async () => {
  const texts = Array.from({ length: 10_000 }, (_, n) => `${'\0é'.repeat(n % 25)}${n}`);
  const twice = [...texts, ...texts];
  expect(names(await read(request(...twice.map((text) => protobufSpan(text)))))).toEqual(twice);
});

test('gives equal resources one object, wherever they stand in their group', async () => {
  const resource = (name: string) => field(1, field(1, field(1, 'key'), field(2, field(1, name))));
  const group = field(2, field(2, protobufSpan('a')));
  const groups = [
    field(1, resource('x'), group),
    field(1, group, resource('x')),
    field(1, resource('y'), group),
  ];
  const [first, second, third] = (await read(Buffer.concat(groups))).spans.map(
    (one) => one.resource,
  );
  expect(second).toBe(first);
  expect([first, third]).toEqual([{ attributes: { key: 'x' } }, { attributes: { key: 'y' } }]);
});

test('skips fields that it does not know', async () => {
  const unknown = [field(90, 'text'), fixed64(91, 1n), varint(92 * 8), varint(-1)];
  const result = await read(request(protobufSpan('a', ...unknown)));
  expect(result).toMatchObject({ spans: [{ name: 'a' }], problems: [] });
});

test('is not taken for JSON when it starts with the bytes of a line feed and a brace', async () => {
  const bytes = named('a'.repeat(123 - (named('').length - 2)));
  expect(bytes.toString('latin1', 0, 3)).toBe('\n{\n');
  expect((await read(bytes)).spans).toHaveLength(1);
});

test.each([
  ['joined messages', (...messages: Buffer[]) => Buffer.concat(messages)],
  ['length-prefixed messages', lengthPrefixed],
])('reads %s up to a cut at any place', async (_, join) => {
  const whole = join(named('a'), named('b'));
  expect(names(await read(gzipSync(whole), 1))).toEqual(['a', 'b']);
  const second = whole.length / 2;
  for (let length = second + 1; length < whole.length; length++) {
    const result = await read(whole.subarray(0, length), 7);
    expect(names(result)).toEqual(['a']);
    expect(faults(result)).toEqual([[undefined, expect.stringContaining(`at byte ${second}:`)]]);
  }
});

test('reports a malformed message and reads the next', async () => {
  const overrun = request(protobufSpan('bad', Buffer.of(0x1a, 0x7f)));
  const result = await read(lengthPrefixed(overrun, named('b')));
  expect(names(result)).toEqual(['b']);
  expect(faults(result)).toEqual([[undefined, expect.stringContaining('runs past the end')]]);
});

test('reports a span with invalid UTF-8, but not one with a replacement character', async () => {
  const result = await read(request(protobufSpan(Buffer.of(0xe9)), protobufSpan('\ufffd')));
  expect(names(result)).toEqual(['\ufffd']);
  expect(result.problems[0].cause).toMatch(/span 1: name should be text, not invalid UTF-8/);
});

test('refuses values nested past the limit', async () => {
  let value = field(1, 'leaf');
  for (let depth = 0; depth < 100; depth++) value = field(5, field(1, value));
  expect(faults(await read(withValue(value)))).toEqual([
    [undefined, 'protobuf at byte 0: nested deeper than the limit of 200 levels'],
  ]);
});

test('refuses an oversized message from its length alone', async () => {
  const result = await read(Buffer.concat([Buffer.from('08000001', 'hex'), named('a')]));
  expect(result.problems).toMatchObject([{ cause: expect.stringContaining('limit of 128 MiB') }]);
});

test('never throws on damaged bytes, nor takes them for nothing', async () => {
  const whole = lengthPrefixed(withValue(field(5, field(1, fixed64(4, 0.5)))), named('b'));
  const edits = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const bytes = Buffer.from(whole);
      for (const [index, byte] of changes) bytes[index] = byte;
      const { spans, problems } = await read(bytes);
      expect(spans.length + problems.length).toBeGreaterThan(0);
    }),
    { numRuns: 1000 },
  );
});

describe('attributes that repeat', () => {
  const attribute = (key: string, value: Buffer) => field(9, field(1, key), field(2, value));

  test('keep their own key and value among thousands that differ in one place', async () => {
    const pairs = Array.from({ length: 6000 }, (_, n) => {
      const text = `${'a'.repeat(n % 130)}${Math.floor(n / 130)}${'a'.repeat(n % 3)}`;
      return n % 2 === 0 ? [text, 'value'] : ['key', text];
    });
    const twice = [...pairs, ...pairs];
    const records = twice.map(([key, value]) => protobufSpan(key, attribute(key, field(1, value))));
    const { spans } = await read(request(...records));
    expect(spans.map(({ name, attributes }) => [name, attributes])).toEqual(
      twice.map(([key, value]) => [key, { [key]: value }]),
    );
  });

  test.each([
    ['a list', field(5)],
    ['a map', field(6)],
    ['bytes', field(7)],
  ])('do not share %s', async (_, value) => {
    const [first, second] = [await read(withValue(value)), await read(withValue(value))];
    expect(second.spans[0].attributes.key).toEqual(first.spans[0].attributes.key);
    expect(second.spans[0].attributes.key).not.toBe(first.spans[0].attributes.key);
  });

  test('are a fault each time, if they are one', async () => {
    const bad = protobufSpan('a', attribute('key', field(1, Buffer.from([0xff, 0xfe]))));
    const { spans, problems } = await read(request(bad, bad));
    expect([spans.length, problems.length]).toEqual([0, 2]);
  });
});
