import type { Pipeline } from '../app/instance/pipeline';
import type { Batch, BatchSource, HarvestMethod } from '../harvest/batch';
import type { SampledMethod } from '../harvest/harvest';
import { entryOf } from '../support/collections';
import { Ration } from './ration';

/** Tells a harvest that ends a period from an early one, since New Relic's limits are by period. */
export class Periods implements BatchSource {
  /** The run is about to close, so any harvest is its last. */
  areOver = false;
  private readonly ended = new Set<HarvestMethod>();
  private readonly rations = new Map<SampledMethod, Ration>();

  constructor(private readonly pipeline: Pipeline) {}

  end(methods: readonly HarvestMethod[]): void {
    for (const method of methods) this.ended.add(method);
  }

  take(method: HarvestMethod, nowMs: number, everything: boolean): Batch[] {
    const isEarly = !this.ended.delete(method) && !this.areOver;
    switch (method) {
      // Timeslices add up, however often they are sent.
      case 'metric_data':
        return this.pipeline.take(method, nowMs, everything);
      // These are few, and which are the slowest shows only at the end.
      case 'transaction_sample_data':
      case 'sql_trace_data':
        return isEarly ? [] : this.pipeline.take(method, nowMs, everything);
      case 'custom_event_data': {
        const metricSets = this.pipeline.harvest.takeMetricSets(everything || isEarly);
        return [...this.takeSample(method, isEarly), ...metricSets];
      }
      default:
        return this.takeSample(method, isEarly);
    }
  }

  private takeSample(method: SampledMethod, isEarly: boolean): Batch[] {
    const { harvest } = this.pipeline;
    const ration = entryOf(this.rations, method, () => new Ration(harvest.sampleOf(method)));
    return isEarly ? ration.takeEarly() : ration.take();
  }
}
