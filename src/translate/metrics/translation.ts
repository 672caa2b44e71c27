import type { MetricSummary } from '../../apm/records';
import type { MetricSettings } from '../../config/metric-settings';
import {
  AGENT_LIMITS,
  type DimensionalDataset,
  type Payload,
  type Sample,
  type SampleDataset,
} from '../../integration/payload';
import type { Tally } from '../../support/ledger';
import { LIBRARY_NAME, LIBRARY_VERSION } from '../../support/version';
import { addMetrics, datasetFor } from './dimensional';
import type { Reading } from './reading';
import type { Service } from './service';
import { SetBuilder, type TranslatedSet } from './sets';
import { ITEMS_PER_STEP, runAtOnce, type Steps } from './steps';
import { timeslicesOf } from './timeslices';

export interface SampledSet extends TranslatedSet {
  readonly sample: Sample;
}

/** The agent sets no limit on a payload, but it has to fit in our queue and in its memory. */
const PAYLOAD_TEXT_LENGTH = 500_000;
const DIMENSIONAL_METRICS_PER_PAYLOAD = 1000;

/** One collection with its differences taken. Each form of it is worked out on request. */
export class Translation {
  constructor(
    readonly service: Service,
    readonly readings: readonly Reading[],
    private readonly droppedAttributes: Tally,
  ) {}

  /** The metric sets: each with its flat `sample`, and `fields` that name their instruments. */
  sets(maxFields: number = AGENT_LIMITS.fieldsPerSample): SampledSet[] {
    const sets: SampledSet[] = [];
    runAtOnce(this.eachSet(maxFields, (set, sample) => sets.push({ ...set, sample })));
    return sets;
  }

  payloads(protocol: MetricSettings['protocol']): Payload[] {
    const payloads: Payload[] = [];
    runAtOnce(this.eachPayload(protocol, (payload) => payloads.push(payload)));
    return payloads;
  }

  /** By instrument name. */
  timeslices(): Map<string, MetricSummary> {
    return timeslicesOf(this.readings);
  }

  *eachSet(maxFields: number, take: (set: TranslatedSet, sample: Sample) => void): Steps<void> {
    const builder = new SetBuilder(this.service, maxFields, this.droppedAttributes);
    let done = 0;
    for (const reading of this.readings) {
      builder.add(reading);
      if (++done % ITEMS_PER_STEP === 0) yield;
    }
    for (const set of builder.sets()) {
      take(set, builder.sampleOf(set));
      if (++done % AGENT_LIMITS.samplesPerPayload === 0) yield;
    }
  }

  eachPayload(protocol: MetricSettings['protocol'], take: (payload: Payload) => void): Steps<void> {
    if (protocol === 4) {
      const integration = { name: LIBRARY_NAME, version: LIBRARY_VERSION };
      return this.packMetrics((data) => take({ protocol_version: '4', integration, data }));
    }
    return this.packSamples((data) =>
      take({
        name: LIBRARY_NAME,
        protocol_version: protocol === 2 ? '2' : '3',
        integration_version: LIBRARY_VERSION,
        data,
      }),
    );
  }

  private *packSamples(take: (data: SampleDataset[]) => void): Steps<void> {
    const packer = new Packer<SampleDataset>(AGENT_LIMITS.samplesPerPayload, take);
    const { entity: serviceEntity } = this.service;
    let { inventory } = this.service;
    yield* this.eachSet(AGENT_LIMITS.fieldsPerSample, ({ entity, dimensions }, sample) => {
      let dataset = packer.last;
      if (!dataset || dataset.entity !== entity) {
        const isService = entity === serviceEntity;
        const empty = { metrics: [], inventory: isService ? inventory : {}, events: [] };
        dataset = packer.open(entity ? { entity, ...empty } : empty);
        if (isService) inventory = {};
      }
      dataset.metrics.push(sample);
      packer.added(1, dimensions.textLength);
    });
    packer.send();
  }

  private *packMetrics(take: (data: DimensionalDataset[]) => void): Steps<void> {
    const packer = new Packer<DimensionalDataset>(DIMENSIONAL_METRICS_PER_PAYLOAD, take);
    let { inventory } = this.service;
    let previous: Reading | undefined;
    for (const reading of this.readings) {
      let dataset = packer.last;
      const { entity } = reading.plan;
      const { name: scope } = reading.metric.scope;
      if (!dataset || previous?.metric.scope.name !== scope || previous.plan.entity !== entity) {
        const empty = datasetFor(reading, this.service);
        dataset = packer.open(entity ? empty : { ...empty, inventory });
        if (!entity) inventory = {};
      }
      previous = reading;
      const before = dataset.metrics.length;
      addMetrics(dataset.metrics, reading, this.droppedAttributes);
      packer.added(dataset.metrics.length - before, reading.dimensions.textLength);
      if (!packer.last) yield;
    }
    packer.send();
  }
}

/** Collects datasets, and hands them over whenever they make a full payload. */
class Packer<Dataset> {
  private datasets: Dataset[] = [];
  private items = 0;
  private textLength = 0;

  constructor(
    private readonly maxItems: number,
    private readonly take: (datasets: Dataset[]) => void,
  ) {}

  get last(): Dataset | undefined {
    return this.datasets.at(-1);
  }

  open(dataset: Dataset): Dataset {
    this.datasets.push(dataset);
    return dataset;
  }

  added(items: number, textLengthOfEach: number): void {
    this.items += items;
    this.textLength += items * textLengthOfEach;
    if (this.items >= this.maxItems || this.textLength >= PAYLOAD_TEXT_LENGTH) this.send();
  }

  send(): void {
    if (this.datasets.length > 0) this.take(this.datasets);
    this.datasets = [];
    this.items = this.textLength = 0;
  }
}
