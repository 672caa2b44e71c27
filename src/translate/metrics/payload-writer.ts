import type { MetricSettings } from '../../config/metric-settings';
import { AGENT_LIMITS, type Inventory, type Payload } from '../../integration/payload';
import { LIBRARY_NAME, LIBRARY_VERSION } from '../../support/version';
import { ByteWriter } from './byte-writer';

/** Takes one payload as a line of JSON, with the number of samples or metrics in it. */
export type TakeLine = (line: Buffer, items: number) => void;

/** The agent sets no limit on a payload, but it has to fit in our queue and in its memory. */
const PAYLOAD_BYTES = 500_000;
const DIMENSIONAL_METRICS_PER_PAYLOAD = 5000;

/** Packs samples or metrics into payloads of a size that the agent can take. */
export class PayloadWriter {
  private readonly start: string;
  private readonly maxItems: number;
  private readonly json = new ByteWriter();
  private items = 0;
  private dataset: object = {};
  private inventory: Inventory = {};
  private isInDataset = false;

  constructor(
    protocol: MetricSettings['protocol'],
    private readonly take: TakeLine,
  ) {
    this.start = JSON.stringify(emptyPayload(protocol)).slice(0, -']}'.length);
    this.maxItems =
      protocol === 4 ? DIMENSIONAL_METRICS_PER_PAYLOAD : AGENT_LIMITS.samplesPerPayload;
  }

  /** What is added from now on belongs to this dataset. Only its first part has the inventory. */
  beginDataset(dataset: object, inventory: Inventory): void {
    this.dataset = dataset;
    this.inventory = inventory;
    this.isInDataset = false;
  }

  /** The caller writes the JSON of one sample or metric to what this returns. */
  nextItem(): ByteWriter {
    if (this.items >= this.maxItems || this.json.length >= PAYLOAD_BYTES) this.flush();
    if (this.isInDataset) this.json.ascii(',');
    else this.json.text(this.openDataset());
    this.items++;
    return this.json;
  }

  flush(): void {
    if (this.items > 0) this.take(this.json.ascii(']}]}\n').take(), this.items);
    this.items = 0;
    this.isInDataset = false;
  }

  private openDataset(): string {
    const empty = JSON.stringify({ ...this.dataset, inventory: this.inventory, metrics: [] });
    this.inventory = {};
    this.isInDataset = true;
    return (this.items === 0 ? this.start : ']},') + empty.slice(0, -']}'.length);
  }
}

function emptyPayload(protocol: MetricSettings['protocol']): Payload {
  const [name, version] = [LIBRARY_NAME, LIBRARY_VERSION];
  if (protocol === 4) return { protocol_version: '4', integration: { name, version }, data: [] };
  return {
    name,
    protocol_version: protocol === 2 ? '2' : '3',
    integration_version: version,
    data: [],
  };
}
