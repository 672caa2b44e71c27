import type { SdkSampler } from '../otel/sampler';
import type { NewRelicSpanProcessor } from '../otel/span-processor';
import { bridgePartIn, makeWay, remove, type Flushable } from './by-hand';
import { fieldsAt, listAt, mapAt, methodAt } from './shapes';
import type { Fields } from './watch';

/** Adds a span processor, unless the app has added the bridge itself. Returns whichever is there. */
export function joinTraces(provider: Fields, create: () => NewRelicSpanProcessor): Flushable {
  const isSdk1 = '_registeredSpanProcessors' in provider;
  const owner = isSdk1 ? provider : fieldsAt(provider, '_activeSpanProcessor');
  const present = listAt(owner, isSdk1 ? '_registeredSpanProcessors' : '_spanProcessors');
  const byHand = present.map((processor) => bridgePartIn(processor)).find(Boolean);
  if (byHand) return byHand;

  const ours = create();
  if (isSdk1) {
    methodAt(provider, 'addSpanProcessor')(ours);
    makeWay(provider, 'addSpanProcessor', () => {
      remove(present, ours);
      void ours.shutdown();
    });
  } else {
    // A new list, since the old one may be the app's own array.
    owner._spanProcessors = [...present, ours];
  }
  return ours;
}

/** Replaces the sampler of the provider, and of the tracers that it has already handed out. */
export function replaceSampler(
  provider: Fields,
  replace: (sampler: SdkSampler) => SdkSampler,
): void {
  const options = fieldsAt(provider, '_tracerOptions' in provider ? '_tracerOptions' : '_config');
  const tracers = mapAt(provider, '_tracers');
  const sampler = replace(fieldsAt(options, 'sampler') as unknown as SdkSampler);
  options.sampler = sampler;
  for (const tracer of tracers.values()) tracer._sampler = sampler;
}
