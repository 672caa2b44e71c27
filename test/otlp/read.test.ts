import { createReadStream, readFileSync } from 'node:fs';
import { constants, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_NESTING, MAX_OBJECTS, MIB } from '../../src/otlp/limits';
import { readInput } from '../../src/otlp/read';
import { corpusPath } from '../support/corpus';
import { faults, line, names, read, readAll, span, traces } from './helpers';

const NAMES = ['naïve 😀', 'quote " brace } \\', '\n{'];
const requests = NAMES.map((name) => traces(span({ name })));
const lines = NAMES.map(line).join('\n') + '\n';
const pretty = (value: unknown) => JSON.stringify(value, null, 2);
const utf16le = (text: string) => Buffer.from(text, 'utf16le');

describe.each<[string, string | Buffer]>([
  ['JSON Lines', lines],
  ['no last line end', lines.trimEnd()],
  ['CRLF', lines.replaceAll('\n', '\r\n')],
  ['CR', lines.replaceAll('\n', '\r')],
  ['blank lines', '\n' + lines.replaceAll('\n', '\n \t\n\n')],
  ['no separator', lines.replaceAll('\n', '')],
  ['one document', pretty({ resourceSpans: requests.flatMap((one) => one.resourceSpans) })],
  ['an array', JSON.stringify(requests)],
  ['an array with a request a line', `[\n${NAMES.map(line).join(',\n')}\n]`],
  ['pretty-printed documents', requests.map(pretty).join('\n')],
  ['line breaks without indentation', requests.map(pretty).join('\n').replace(/^ +/gm, '')],
  ['a byte-order mark', '\ufeff' + lines],
  ['joined files with byte-order marks', NAMES.map((name) => `\ufeff${line(name)}\n`).join('')],
  ['UTF-16 LE', utf16le('\ufeff' + lines)],
  ['UTF-16 BE', utf16le('\ufeff' + lines).swap16()],
  ['UTF-16 LE without a mark', utf16le('\n' + lines)],
  ['UTF-16 BE without a mark', utf16le('\n\n\n' + lines).swap16()],
  ['gzip', gzipSync(lines)],
  ['joined gzip files', Buffer.concat(NAMES.map((name) => gzipSync(line(name))))],
  ['gzip padded with zeros', Buffer.concat([gzipSync(lines), Buffer.alloc(40)])],
  ['UTF-16 in gzip', gzipSync(utf16le('\ufeff' + lines))],
])('%s', (_, input) => {
  test.each([1, 3, 65_536])('reads in chunks of %i bytes', async (chunkSize) => {
    const result = await read(input, chunkSize);
    expect(result).toMatchObject({ problems: [], others: [] });
    expect(names(result)).toEqual(NAMES);
  });
});

test('hands over other JSON unchanged, with its line', async () => {
  const recording = { app: 'shop', method: 'connect', body: [{ agent_id: 1234567890123456 }] };
  const result = await read(`${line('a')}\n\n${JSON.stringify(recording)}\n[1, 2]`);
  expect(result.others).toEqual([
    { value: recording, line: 3 },
    { value: [1, 2], line: 4 },
  ]);
});

test('hands over other JSON unchanged from an array that has OTLP too', async () => {
  const recording = { method: 'error_data', body: [{ user_id: 1234567890123456 }] };
  const result = await read(JSON.stringify([recording, requests[0]]));
  expect(result.others).toEqual([{ value: recording, line: 1 }]);
  expect(names(result)).toEqual([NAMES[0]]);
});

describe('bad lines', () => {
  test('reports a line cut off at any place, and keeps its neighbours', async () => {
    const whole = line('cut');
    for (let length = 1; length < whole.length; length++) {
      const cut = whole.slice(0, length);
      const result = await read([cut, line('a'), cut, line('b'), line('c'), cut].join('\n'));
      expect(names(result), cut).toEqual(['a', 'b', 'c']);
      expect(result.others).toEqual([]);
      expect(faults(result), cut).toEqual([1, 3, 6].map((at) => [at, 'the JSON is cut off']));
    }
  });

  test('keeps every good line, whatever the lines between them hold', async () => {
    const junk = fc.string({ unit: fc.constantFrom(...'{}[]",:\\ x1') });
    await fc.assert(
      fc.asyncProperty(
        fc.array(junk, { minLength: 1 }),
        fc.integer({ min: 1, max: 300 }),
        async (between, size) => {
          const input = between.map((text, index) => `${text}\n${line(`${index}`)}\n`).join('');
          expect(names(await read(input, size))).toEqual(between.map((_, index) => `${index}`));
        },
      ),
    );
  });

  test('reports text among the lines, with the file name and without control characters', async () => {
    const result = await read(`> npm start\n${line('a')}\n\x1b[31mfailed\nagain\n${line('b')}`);
    expect(names(result)).toEqual(['a', 'b']);
    expect(result.problems).toEqual([
      { file: 'input', line: 1, cause: 'not JSON: "> npm start"' },
      { file: 'input', line: 3, cause: 'not JSON: "\\u001b[31mfailed" (skipped lines 3 to 4)' },
    ]);
  });

  test.each([
    ['a missing comma', '"work",', '"work"'],
    ['a stray word', '"1700000000000000000"', 'None'],
    ['a missing quote', '0000000",', '0000000,'],
  ])('names the line of %s inside a pretty-printed document', async (_, good, bad) => {
    const broken = pretty(traces(span())).replace(good, bad);
    const result = await read(`${broken}\n${pretty(traces(span({ name: 'next' })))}`);
    const at = broken.split('\n').findIndex((text) => text.includes('startTime')) + 1;
    expect(names(result)).toEqual(['next']);
    expect(faults(result)).toEqual([[at, expect.stringMatching(/^invalid JSON.*lines 1 to 19/)]]);
  });

  test('keeps the whole lines of an array that is cut off', async () => {
    const result = await read(`[\n  ${line('a')},\n  ${line('b')},\n  {"resourceSp`);
    expect(names(result)).toEqual(['a', 'b']);
    expect(faults(result)).toEqual([[4, 'the JSON is cut off']]);
  });

  test.each([
    ['Latin-1', (text: string) => Buffer.from(text.replace('?', 'é'), 'latin1')],
    ['half a UTF-16 pair', (text: string) => utf16le(text.replace('?', '\ud83d'))],
  ])('reports %s rather than replacing it', async (_, encode) => {
    const result = await read(encode(['a', 'caf?', 'b'].map(line).join('\n')));
    expect(names(result)).toEqual(['a', 'b']);
    expect(faults(result)).toEqual([[2, expect.stringMatching(/^invalid UTF-8.*caf"/)]]);
  });
});

describe('damaged gzip', () => {
  test('gives everything before the cut', async () => {
    const text = readFileSync(corpusPath('shop-stable-semconv.traces.jsonl'), 'utf8').repeat(5);
    const result = await read(gzipSync(`${text}{"res`, { finishFlush: constants.Z_SYNC_FLUSH }));
    expect(result.spans).toHaveLength(5 * 81);
    expect(faults(result)).toEqual([
      [text.split('\n').length, 'the JSON is cut off'],
      [undefined, 'the gzip data is cut off'],
    ]);
  });

  test.each([1, 65_536])('reports a wrong checksum, in chunks of %i bytes', async (size) => {
    const bytes = gzipSync(lines);
    bytes[bytes.length - 6] ^= 1;
    expect(faults(await read(bytes, size))).toEqual([
      [undefined, 'the gzip data is damaged: incorrect data check'],
    ]);
  });
});

test.each<[string, string | Buffer, RegExp]>([
  ['nothing', '', /is empty/],
  ['white space', '\ufeff\n \r\n', /is empty/],
  ['empty gzip', gzipSync(''), /is empty/],
  ['CSV', 'id,name\n' + '1,"a"\n'.repeat(5000), /^not JSON: "id,name"/],
  ['HTML', '<!doctype html>\n' + '{}\n<p>\n'.repeat(5000), /HTML or XML/],
  ['console output', "{\n  name: 'GET'\n}\n".repeat(5000), /^invalid JSON.*4999 more/],
  ['a log', '[INFO] started\n'.repeat(5000), /^invalid JSON/],
  ['zstd', Buffer.from('28b52ffd04580000', 'hex'), /zstd/],
  ['zeros', Buffer.alloc(5000), /binary data/],
  ['gzip in gzip', gzipSync(gzipSync(lines)), /compressed twice/],
])('gives one problem for %s', async (_, input, cause) => {
  const result = await read(input);
  expect(result.others).toEqual([]);
  expect(result.problems).toMatchObject([{ cause: expect.stringMatching(cause) }]);
});

describe('limits', () => {
  test('refuses a line nested past the limit, and only that line', async () => {
    const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
    const result = await read([nested(MAX_NESTING), nested(MAX_NESTING + 1), line('a')].join('\n'));
    expect(result.others).toMatchObject([{ line: 1 }]);
    expect(faults(result)).toEqual([[2, 'nested deeper than the limit of 200 levels']]);
    expect(names(result)).toEqual(['a']);
  });

  test('refuses a document with too many objects', async () => {
    const result = await read(`[${'{},'.repeat(MAX_OBJECTS)}0]`);
    expect(faults(result)).toEqual([[1, 'more than the limit of 5 million objects']]);
  });

  test('stops a gzip bomb at the size limit, and releases the source', async () => {
    const member = gzipSync(Buffer.alloc(8 * MIB, 'a'));
    let members = 0;
    let released = false;
    async function* bomb() {
      try {
        yield gzipSync(`${line('a')}\n{"key":"`);
        for (; members < 100; members++) yield member;
      } finally {
        released = true;
      }
    }
    const result = await readAll(bomb());
    expect(names(result)).toEqual(['a']);
    expect(faults(result)).toEqual([[2, expect.stringContaining('limit of 128 MiB')]]);
    expect(members).toBeLessThanOrEqual(128 / 8);
    expect(released).toBe(true);
  });
});

describe('the source', () => {
  test('is read no further than the document that is handed over', async () => {
    let sent = 0;
    async function* source() {
      while (sent < 100) yield Buffer.from(line(`${sent++}`));
    }
    await readInput(source(), 'input').next();
    expect(sent).toBe(1);
  });

  test('has its own errors thrown', async () => {
    await expect(readAll(createReadStream(corpusPath('missing')))).rejects.toThrow(/ENOENT/);
  });
});
