import fc from 'fast-check';
import { expect, it } from 'vitest';
import { COST } from '../../src/support/heap-costs';
import { Pipeline } from '../../src/app/instance/pipeline';
import { resolveSettings } from '../../src/config/resolve';
import { partsOf } from '../../src/gateway/part';
import { Repeats } from '../../src/gateway/repeats/repeats';
import { WaitingSpans } from '../../src/gateway/waiting-spans';
import { decodeRequest } from '../../src/otlp/request';
import { normalize } from '../../src/translate/dialects/normalize';
import { field, fixed64, varint } from '../otlp/helpers';
import { ManualClock } from '../support/manual-clock';

const [INTERNAL, SERVER, CLIENT, CONSUMER] = [1, 2, 3, 5];
const id = (bytes: number, n: number) => Buffer.alloc(bytes, n);
const text = (key: string, value: string) => field(9, field(1, key), field(2, field(1, value)));

function span(trace: number, n: number, parent: number, kind: number, ...more: Buffer[]) {
  const startNs = 1_700_000_000_000_000_000n + BigInt(n) * 1_000_000n;
  return Buffer.concat([
    field(1, id(16, trace)),
    field(2, id(8, n)),
    field(4, id(parent === 0 ? 0 : 8, parent)),
    field(5, `span ${n}`),
    varint(6 * 8),
    varint(kind),
    fixed64(7, startNs),
    fixed64(8, startNs + BigInt(100 - 2 * n) * 1_000_000n),
    ...(kind === CLIENT ? [text('db.system', 'redis')] : []),
    ...more,
  ]);
}

function decode(spans: Buffer[], sealsSpans: boolean) {
  const scope = field(1, field(1, 'OpenTelemetry::Instrumentation::ActiveJob'));
  const body = field(1, field(2, scope, ...spans.map((bytes) => field(2, bytes))));
  const { telemetry }: any = decodeRequest(
    { signal: 'traces', contentType: 'application/protobuf', contentEncoding: undefined, body },
    { sealsSpans },
  );
  return telemetry;
}

/** Sends the spans of each second, and gives what became of them, each line with its second. */
function replay(seconds: Buffer[][], sealsSpans: boolean, remembered = 100) {
  const lines: string[] = [];
  let second = 0;
  const note = (what: string, nodes) =>
    lines.push(`${what} ${nodes[0].span.traceId[1]}: ${nodes.map(({ id }) => id[1])} at ${second}`);
  const pipeline = new Pipeline({
    ...resolveSettings({ logging: { level: 'error' } }, {}),
    clock: new ManualClock(0),
    budgetBytes: Infinity,
    intercept: () => ({
      addTransaction: ({ segments }) => note('transaction', segments),
      addCallOutsideTransaction: (call) => note('call', [call]),
    }),
  });
  pipeline.ended.rememberOnly(remembered);
  const waiting = new WaitingSpans(pipeline.ended, (data, ms) =>
    pipeline.ended.add(normalize(data), ms),
  );
  for (; second < seconds.length + 20; second++) {
    const telemetry = decode(seconds[second] ?? [], sealsSpans);
    for (const part of partsOf(telemetry)) waiting.add(part, second * 1000);
    waiting.sweep(second * 1000);
    pipeline.sweep(second * 1000);
  }
  waiting.releaseRoots(Infinity);
  pipeline.close();
  expect(waiting.heldBytes).toBe(0);
  return lines.sort();
}

function timeline(arrivals: [second: number, span: Buffer][]) {
  const seconds: Buffer[][] = [];
  for (const [second, bytes] of arrivals) (seconds[second] ??= []).push(bytes);
  return seconds;
}

it('joins the children that come before a root or within 15 s after it, and no later one', () => {
  const seconds = timeline([
    [0, span(1, 2, 1, CLIENT)],
    [20, span(1, 1, 0, SERVER)],
    [20, span(2, 1, 0, SERVER)],
    [35, span(2, 2, 1, CLIENT)],
    [36, span(2, 3, 1, CLIENT)],
  ]);
  expect(replay(seconds, true)).toEqual([
    'call 2: 3 at 51',
    'transaction 1: 1,2 at 35',
    'transaction 2: 1,2 at 35',
  ]);
});

it("knows a late child by its parent, though that is forgotten before the child's wait ends", () => {
  const others = [2, 3, 4].map((trace): [number, Buffer] => [5, span(trace, 1, 0, SERVER)]);
  const seconds = timeline([[0, span(1, 1, 0, SERVER)], ...others, [16, span(1, 2, 1, INTERNAL)]]);
  expect(replay(seconds, true, 2)).toEqual([
    'transaction 1: 1 at 15',
    'transaction 2: 1 at 20',
    'transaction 3: 1 at 20',
    'transaction 4: 1 at 20',
  ]);
});

it("counts a job once, though its queue's span comes before ActiveJob's", () => {
  const queue = [
    text('messaging.system', 'sidekiq'),
    text('messaging.sidekiq.job_class', 'Mail'),
    text('messaging.message_id', 'a'),
  ];
  const activeJob = [
    text('messaging.system', 'active_job'),
    text('code.namespace', 'Mail'),
    text('messaging.active_job.provider_job_id', 'a'),
  ];
  const seconds = timeline([
    [0, span(1, 1, 0, CONSUMER, ...queue)],
    [5, span(2, 1, 0, CONSUMER, ...activeJob)],
  ]);
  expect(replay(seconds, true)).toEqual(['transaction 2: 1 at 20']);
});

it('counts a sealed span of many small attributes at what it will decode to', () => {
  const attributes = Array.from({ length: 1000 }, (_, n) => text(`k${n}`, ''));
  const [part] = partsOf(decode([span(1, 2, 1, INTERNAL, ...attributes)], true));
  const grouper: any = { heldBytes: 0, knowsTrace: () => false };
  const waiting = new WaitingSpans(grouper, () => expect.unreachable());
  waiting.add(part, 0);
  expect(waiting.heldBytes).toBeGreaterThan(1000 * COST.attribute);
});

it('tells a retried span in either form, and mistakes no other for it', () => {
  const repeats = new Repeats(() => true, 0);
  const spans = [span(1, 1, 0, SERVER), span(1, 200, 1, CLIENT), span(2, 1, 0, SERVER)];
  const countNew = (all) => repeats.newSpans(all).length;
  expect(countNew(decode(spans.slice(0, 2), true).sealedSpans)).toBe(2);
  expect(countNew(decode(spans, false).spans)).toBe(1);
  expect(countNew(decode(spans, true).sealedSpans)).toBe(0);
});

it('makes of sealed spans what it makes of decoded ones, and at the same time', () => {
  // A link keeps a span from being sealed.
  const link = field(13, field(1, id(16, 9)));
  const spans = [1, 2, 3].flatMap((trace) => [
    span(trace, 1, 0, SERVER),
    span(trace, 2, 1, INTERNAL),
    span(trace, 3, 2, CLIENT),
    span(trace, 4, 1, CLIENT, ...(trace === 3 ? [link] : [])),
    span(trace, 5, 9, SERVER),
    span(trace, 6, 5, CLIENT),
  ]);
  const times = fc.tuple(...spans.map(() => fc.constantFrom(0, 1, 7, 15, 16, 22, 23, 40)));
  const withoutTimeOfCalls = (lines: string[]) =>
    lines.map((line) => line.replace(/^(call .*) at \d+/, '$1'));
  fc.assert(
    fc.property(times, (at) => {
      const seconds = timeline(spans.map((bytes, index) => [at[index], bytes]));
      expect(withoutTimeOfCalls(replay(seconds, true))).toEqual(
        withoutTimeOfCalls(replay(seconds, false)),
      );
    }),
    { seed: 1, numRuns: 150 },
  );
});
