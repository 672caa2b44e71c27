import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { readInput, type Telemetry } from '../../src/otlp/read';

export function corpusPath(file: string): string {
  return join(import.meta.dirname, '../fixtures/corpus', file);
}

/** Everything in a corpus file, such as `shop-stable-semconv.traces.jsonl`, in its order. */
export async function loadCorpus(file: string): Promise<Telemetry> {
  const all: Telemetry = { spans: [], metrics: [], logs: [] };
  for await (const item of readInput(createReadStream(corpusPath(file)), file)) {
    if (item.type !== 'telemetry') throw new Error(`${file}: ${JSON.stringify(item)}`);
    all.spans.push(...item.telemetry.spans);
    all.metrics.push(...item.telemetry.metrics);
    all.logs.push(...item.telemetry.logs);
  }
  return all;
}
