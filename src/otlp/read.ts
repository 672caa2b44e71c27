import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { isRecord } from '../support/objects';
import { messageOf, printable } from '../support/text';
import { ResourceCache } from './conversion';
import { convertRequest } from './convert';
import type { InputItem } from './input';

export type { InputItem, Problem, Telemetry } from './input';

/** Reads OTLP/JSON, one request a line. */
export async function* readInput(
  bytes: AsyncIterable<Uint8Array>,
  name: string,
): AsyncGenerator<InputItem> {
  const resources = new ResourceCache();
  let line = 0;
  for await (const text of createInterface(Readable.from(bytes))) {
    line++;
    if (text.trim() === '') continue;
    try {
      const value: unknown = JSON.parse(text);
      if (isRecord(value) && (value.resourceSpans ?? value.resourceMetrics ?? value.resourceLogs)) {
        const { telemetry, causes } = convertRequest(value, resources);
        yield { type: 'telemetry', telemetry };
        for (const cause of causes) yield { type: 'problem', problem: { file: name, line, cause } };
      } else yield { type: 'other', value, line };
    } catch (error) {
      yield { type: 'problem', problem: { file: name, line, cause: printable(messageOf(error)) } };
    }
  }
}
