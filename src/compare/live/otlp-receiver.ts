import type { IncomingMessage, ServerResponse } from 'node:http';
import Pbf from 'pbf';
import type { Telemetry } from '../../otlp/read';
import { decodeRequest, formatOf, MAX_BODY_BYTES } from '../../otlp/request';
import type { BodyFormat, OtlpRequest, RefusalReason, Signal } from '../../otlp/request';
import { readBody } from '../../testing/body';

const STATUSES: Readonly<Record<RefusalReason, number>> = {
  too_large: 413,
  unsupported_type: 415,
  malformed: 400,
};

export interface OtlpListener {
  onTelemetry(telemetry: Telemetry, request: OtlpRequest): void;
  onProblem(source: string, cause: string): void;
}

/** Takes one OTLP/HTTP export, and answers in the format that it came in. */
export async function receiveOtlp(
  signal: Signal,
  incoming: IncomingMessage,
  response: ServerResponse,
  listener: OtlpListener,
): Promise<void> {
  const body = await readBody(incoming, MAX_BODY_BYTES);
  if (!body) return;
  const { 'content-type': contentType, 'content-encoding': contentEncoding } = incoming.headers;
  const request = { signal, contentType, contentEncoding, body };
  const decoded = decodeRequest(request);
  const causes = decoded.type === 'refused' ? [decoded.cause] : decoded.problems;
  for (const cause of causes) listener.onProblem(`POST /v1/${signal}`, cause);

  const format = formatOf(contentType) ?? 'json';
  response.setHeader(
    'Content-Type',
    format === 'json' ? 'application/json' : 'application/x-protobuf',
  );
  if (decoded.type === 'refused') {
    response.writeHead(STATUSES[decoded.reason]).end(refusal(format, decoded.cause));
  } else {
    listener.onTelemetry(decoded.telemetry, request);
    response.end(acceptance(format, causes.join('; ')));
  }
}

/** `Status.message` and `partial_success.error_message` are both field 2. */
const writeMessageField = (message: string, pbf: Pbf): void => pbf.writeStringField(2, message);

function refusal(format: BodyFormat, message: string): string | Uint8Array {
  if (format === 'json') return JSON.stringify({ message });
  const pbf = new Pbf();
  writeMessageField(message, pbf);
  return pbf.finish();
}

function acceptance(format: BodyFormat, errorMessage: string): string | Uint8Array {
  if (format === 'json')
    return JSON.stringify(errorMessage ? { partialSuccess: { errorMessage } } : {});
  const pbf = new Pbf();
  if (errorMessage) pbf.writeMessage(1, writeMessageField, errorMessage);
  return pbf.finish();
}
