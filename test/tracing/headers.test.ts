import { parseTraceParent as sdkTraceParent, TraceState } from '@opentelemetry/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BEFORE_CONNECT } from '../../src/config/server-settings';
import { parseAppData, parseCallingApp, pathHashOf } from '../../src/tracing/cross-application';
import { obfuscate, reveal } from '../../src/tracing/encoding';
import {
  formatNewRelicHeader,
  parseNewRelicHeader,
  w3cSpanId,
} from '../../src/tracing/newrelic-header';
import { parseSynthetics } from '../../src/tracing/synthetics';
import { formatTraceParent, parseTraceParent } from '../../src/tracing/traceparent';
import { cleanTraceState, parseTraceState, withPayload } from '../../src/tracing/tracestate';
import { ENCODING_KEY, hide, traceParent } from '../otel/tracing-harness';

const KEYS = { encodingKey: ENCODING_KEY, crossProcessId: '100#200', trustedAccountIds: [100] };
const SERVER = { ...BEFORE_CONNECT, ...KEYS };

const hexId = (length: number) =>
  fc.stringMatching(new RegExp(`^[1-9a-f][0-9a-f]{${length - 1}}$`));
const maybe = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined });
const anyText = fc.string({ unit: 'binary' });

const payloads = fc.record({
  type: fc.constantFrom('App', 'Browser', 'Mobile'),
  account: fc.nat().map(String),
  app: fc.nat().map(String),
  spanId: maybe(hexId(16)),
  transactionId: hexId(16),
  sampled: maybe(fc.boolean()),
  priority: maybe(fc.nat(3_000_000).map((steps) => steps / 1e6)),
  timestampMs: fc.nat({ max: 4e12 }),
});

/** A good header with a piece of it replaced. */
const spoilt = (good: string) =>
  fc
    .tuple(
      fc.nat(good.length),
      fc.nat(3),
      fc.oneof(anyText, fc.constantFrom('', '0', 'f', '-', 'F')),
    )
    .map(([at, length, text]) => good.slice(0, at) + text + good.slice(at + length));

const PARSERS: Record<string, (header: string) => unknown> = {
  traceparent: parseTraceParent,
  tracestate: (header) => parseTraceState(header, '1').payload,
  newrelic: (header) => (parseNewRelicHeader(header) as any).payload,
  synthetics: (header) => parseSynthetics(header, header, SERVER),
  'calling app': (header) => parseCallingApp({ crossProcessId: header, transaction: header }, KEYS),
  'app data': (header) => parseAppData(header, KEYS),
};

describe.each(Object.entries(PARSERS))('the %s parser', (_name, parse) => {
  it('finds nothing in random text or JSON, hidden or not', () => {
    const json = fc.jsonValue().chain((value) => {
      const text = JSON.stringify(value);
      return fc.constantFrom(text, hide(text), Buffer.from(text).toString('base64'));
    });
    fc.assert(fc.property(fc.oneof(anyText, json), (header) => parse(header) === undefined));
  });

  // At this size a parser that is not linear would outlast the test.
  it.each([' ', ',', '-', '=', '0', '[', '{"', 'A', '1@nr=0-0-'])(
    'gets through megabytes of %j',
    (unit) => {
      expect(parse(`${unit.repeat(2_000_000)}!`)).toBeUndefined();
    },
  );
});

describe('traceparent', () => {
  it('is read as the SDK reads it', () => {
    const headers = fc.oneof(spoilt(traceParent()), spoilt(`cc${traceParent().slice(2)}-more`));
    fc.assert(
      fc.property(headers, (header) => {
        fc.pre(!/\s/.test(header));
        expect(parseTraceParent(header)).toEqual(sdkTraceParent(header) ?? undefined);
      }),
      { numRuns: 2000 },
    );
  });

  it('is written so that the SDK reads it back', () => {
    const parents = fc.record({ traceId: hexId(32), spanId: hexId(16), traceFlags: fc.nat(255) });
    fc.assert(
      fc.property(parents, (parent) => {
        expect(sdkTraceParent(formatTraceParent(parent))).toEqual(parent);
      }),
    );
  });
});

describe('tracestate', () => {
  it('is written as the Go agent writes it', () => {
    const header = '1@nr=0-0-100-200-0512ae0f64bb687f-3169f5917fa59abf-1-1.5-1797729494478';
    const { payload } = parseTraceState(header, '1');

    expect(payload).toMatchObject({ account: '100', app: '200', sampled: true, priority: 1.5 });
    expect(withPayload('', '1', payload)).toBe(header);
  });

  it('carries any payload through the SDK’s parser, whatever else is in it', () => {
    const others = fc.array(fc.oneof(anyText, spoilt('1@nr=x'), spoilt(`a=${'x'.repeat(200)}`)));
    fc.assert(
      fc.property(payloads, others, (payload, members) => {
        const header = withPayload(members.join(), '1', payload);
        expect(header).toMatch(/^1@nr=[ -~]{1,507}$/);
        expect(parseTraceState(new TraceState(header).serialize(), '1').payload).toEqual(payload);
      }),
    );
  });

  it('loses only the members that are malformed', () => {
    expect(cleanTraceState(' a=1 ,,b=\r\n2,c,d@e=3')).toBe('a=1,d@e=3');
  });

  it.each(['Infinity', '1e9', '0x10', '99999'])('takes no priority from %s', (priority) => {
    const { payload } = parseTraceState(`1@nr=0-0-1-2---1-${priority}-5`, '1');

    expect(payload).toMatchObject({ app: '2', priority: undefined });
  });

  it('refuses an account that would add a part to a metric name', () => {
    expect(parseTraceState('1@nr=0-0-1/x-2---1-1-5', '1').payload).toBeUndefined();
  });
});

describe('the newrelic header', () => {
  it('carries any payload', () => {
    const headers = fc.record({
      traceId: hexId(16),
      trustKey: fc.nat().map(String),
      payload: payloads,
    });
    fc.assert(
      fc.property(headers, (header) => {
        expect(parseNewRelicHeader(formatNewRelicHeader(header))).toEqual(header);
        expect(w3cSpanId(header)).toBe(header.payload.spanId ?? header.payload.transactionId);
      }),
    );
  });
});

describe('obfuscation', () => {
  it('gives the known values', () => {
    expect(obfuscate('{"u":{},"a":{}}', '0123456789012')).toBe('SxNHEQ5OSxsaWBILSU1M');
    expect(obfuscate('100#200', '0123456789abcdef')).toBe('AQECEAYFBg==');
  });

  it('is undone by the same key', () => {
    const text = fc.string({ unit: 'grapheme', minLength: 1 });
    fc.assert(
      fc.property(text, text, (clear, key) => reveal(obfuscate(clear, key), key) === clear),
    );
  });
});

it('hashes a path as the Go agent does', () => {
  expect(pathHashOf('capture-app', 'GET /users/')).toBe('684a2929');
});
