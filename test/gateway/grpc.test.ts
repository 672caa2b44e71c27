import { Client, credentials, status } from '@grpc/grpc-js';
import { expect, it, onTestFinished } from 'vitest';
import { field, fixed64, varint } from '../otlp/helpers';
import { newRelic, range, requestsIn, startGateway } from './harness';

const GZIP = 2;
const SERVICES = {
  traces: 'trace.v1.TraceService',
  metrics: 'metrics.v1.MetricsService',
  logs: 'logs.v1.LogsService',
};
const NOW = BigInt(Date.now()) * 1_000_000n;
const MS = 1_000_000n;

const asIs = (bytes: Buffer) => bytes;
const number = (tag: number, value: number) => Buffer.concat([varint(tag * 8), varint(value)]);
const text = (tag: number, key: string, value: string) =>
  field(tag, field(1, key), field(2, field(1, value)));
const id = (n: number, bytes: number) =>
  Buffer.from(n.toString(16).padStart(2 * bytes, '0'), 'hex');

const exportOf = (records: Buffer[]) =>
  field(
    1,
    field(1, text(1, 'service.name', 'shop')),
    field(2, Buffer.concat(records.map((record) => field(2, record)))),
  );

const requestSpan = (trace: number, ...more: Buffer[]) =>
  Buffer.concat([
    field(1, id(trace, 16)),
    field(2, id(1, 8)),
    field(5, 'GET /orders'),
    number(6, 2),
    fixed64(7, NOW),
    fixed64(8, NOW + 100n * MS),
    text(9, 'http.request.method', 'GET'),
    text(9, 'http.route', '/orders'),
    ...more,
  ]);

const logRecord = (line: string) => Buffer.concat([fixed64(1, NOW), field(5, field(1, line))]);

/** A point of the delta counter `orders`, for the nth millisecond. */
const orders = (n: bigint, value: bigint) =>
  Buffer.concat([
    field(1, 'orders'),
    field(
      7,
      field(1, fixed64(2, NOW + n * MS), fixed64(3, NOW + (n + 1n) * MS), fixed64(6, value)),
      number(2, 1),
      number(3, 1),
    ),
  ]);

function senderTo({ grpcUrl }) {
  const client = new Client(new URL(grpcUrl).host, credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
    'grpc.default_compression_algorithm': GZIP,
  });
  onTestFinished(() => client.close());
  return (signal: keyof typeof SERVICES, body: Buffer, onCall?: (call: any) => void) =>
    new Promise<any>((resolve) => {
      const path = `/opentelemetry.proto.collector.${SERVICES[signal]}/Export`;
      const call = client.makeUnaryRequest(path, asIs, asIs, body, (error, reply) =>
        resolve(error ?? { code: status.OK, reply }),
      );
      onCall?.(call);
    });
}

it('counts each signal once, though exports are cancelled, repeated and partly bad', async () => {
  const collector = await newRelic();
  const gateway = await startGateway(collector);
  const send = senderTo(gateway);
  const withoutTraceId = requestSpan(0);
  for (const round of range(1, 20)) {
    const spans = range(100 * round, 10).map((trace) => requestSpan(trace));
    const exports = [
      ['traces', exportOf([...spans, withoutTraceId])],
      ['logs', exportOf([logRecord(`line ${round}`)])],
      ['metrics', exportOf([orders(BigInt(round), 3n)])],
    ] as const;
    for (const [signal, body] of exports) {
      await send(signal, body, (call) => setTimeout(() => call.cancel(), round % 4));
      expect((await send(signal, body.subarray(0, -1))).code).toBe(status.INVALID_ARGUMENT);
      for (const { code, reply } of await Promise.all([send(signal, body), send(signal, body)])) {
        expect(code).toBe(status.OK);
        // `partial_success.rejected_spans`
        if (signal === 'traces') expect(reply.includes(number(1, 1))).toBe(true);
      }
    }
  }
  await gateway.stop();
  expect(requestsIn(collector)).toBe(20 * 10);
  expect(collector.logs()).toHaveLength(20);
  const counts = collector.customEvents().map(({ user }) => Number(user.orders ?? 0));
  expect(counts.reduce((sum, count) => sum + count, 0)).toBe(20 * 3);
});

it('delivers just what it acknowledged, when it is full and then stopped under load', async () => {
  const collector = await newRelic();
  const gateway = await startGateway(collector, ['--buffer-mb', '2']);
  const send = senderTo(gateway);
  const padding = text(9, 'note', 'x'.repeat(4000));
  let sent = 0;
  let acknowledged = 0;
  let stopping;
  async function load() {
    while (sent < 50_000) {
      const spans = range(sent + 1, 50).map((trace) => requestSpan(trace, padding));
      sent += 50;
      const answer = await send('traces', exportOf(spans));
      if (answer.code === status.OK) acknowledged += 50;
      else if (stopping) return;
      else {
        expect(answer.code).toBe(status.UNAVAILABLE);
        expect(answer.metadata.get('google.rpc.retryinfo-bin')).toHaveLength(1);
        stopping = gateway.stop();
      }
    }
  }
  await Promise.all(range(0, 12).map(load));
  expect([(await stopping).code, requestsIn(collector)]).toEqual([0, acknowledged]);
});
