import { readInput, type Problem, type Telemetry } from '../../src/otlp/read';

export const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';
export const SPAN_ID = 'b7ad6b7169203331';

export interface Result extends Telemetry {
  problems: Problem[];
  others: { value: unknown; line: number }[];
}

async function* chunksOf(input: string | Uint8Array, size: number) {
  const bytes = Buffer.from(input);
  for (let start = 0; start < bytes.length; start += size)
    yield bytes.subarray(start, start + size);
}

export async function readAll(chunks: AsyncIterable<Uint8Array>): Promise<Result> {
  const result: Result = { spans: [], metrics: [], logs: [], problems: [], others: [] };
  for await (const item of readInput(chunks, 'input')) {
    if (item.type === 'problem') result.problems.push(item.problem);
    else if (item.type === 'other') result.others.push({ value: item.value, line: item.line });
    else {
      result.spans.push(...item.telemetry.spans);
      result.metrics.push(...item.telemetry.metrics);
      result.logs.push(...item.telemetry.logs);
    }
  }
  return result;
}

export const read = (input: string | Uint8Array, chunkSize = 65_536) =>
  readAll(chunksOf(input, chunkSize));

export const readValue = (value: unknown) => read(JSON.stringify(value));

export const span = (fields: object = {}) => ({
  traceId: TRACE_ID,
  spanId: SPAN_ID,
  name: 'work',
  startTimeUnixNano: '1700000000000000000',
  endTimeUnixNano: '1700000000250000000',
  ...fields,
});

export const traces = (...spans: unknown[]) => ({ resourceSpans: [{ scopeSpans: [{ spans }] }] });

/** A request with one span, on one line. */
export const line = (name: string) => JSON.stringify(traces(span({ name })));

export const names = ({ spans }: Telemetry) => spans.map(({ name }) => name);

export const faults = ({ problems }: Result) => problems.map(({ line, cause }) => [line, cause]);

export function varint(value: number | bigint): Buffer {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

/** A length-delimited protobuf field. */
export function field(number: number, ...parts: (Uint8Array | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([varint(number * 8 + 2), varint(body.length), body]);
}

export function fixed64(number: number, value: bigint | number): Buffer {
  const bytes = Buffer.alloc(8);
  if (typeof value === 'bigint') bytes.writeBigUInt64LE(BigInt.asUintN(64, value));
  else bytes.writeDoubleLE(value);
  return Buffer.concat([varint(number * 8 + 1), bytes]);
}

/** A protobuf request of any signal, with an empty resource. */
export const request = (...records: Buffer[]) =>
  field(1, field(1), field(2, ...records.map((record) => field(2, record))));

export const protobufSpan = (name: Uint8Array | string, ...more: Buffer[]) =>
  Buffer.concat([
    field(1, Buffer.from(TRACE_ID, 'hex')),
    field(2, Buffer.from(SPAN_ID, 'hex')),
    field(5, name),
    fixed64(7, 1_700_000_000_000_000_001n),
    fixed64(8, 1_700_000_000_000_000_004n),
    ...more,
  ]);

export function lengthPrefixed(...messages: Uint8Array[]): Buffer {
  const prefix = (length: number) => Buffer.from(length.toString(16).padStart(8, '0'), 'hex');
  return Buffer.concat(messages.flatMap((message) => [prefix(message.length), message]));
}
