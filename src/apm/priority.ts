import { fnv1a } from '../support/hash';

const SAMPLED_BOOST = 2;
/** W3C Trace Context promises randomness only at the end of an id. */
const RANDOM_DIGITS = 14;
const PRIORITY_STEPS = 1_000_000;

/** The part below 1 comes from the trace id, so services keep the same traces without talking. */
export function priorityOf(traceId: string | undefined, sampled: boolean): number {
  const steps = traceId
    ? fnv1a(traceId, traceId.length - RANDOM_DIGITS) % PRIORITY_STEPS
    : Math.floor(Math.random() * PRIORITY_STEPS);
  return (steps + (sampled ? SAMPLED_BOOST * PRIORITY_STEPS : 0)) / PRIORITY_STEPS;
}
