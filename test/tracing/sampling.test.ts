import { ROOT_CONTEXT } from '@opentelemetry/api';
import { SamplingDecision, TraceIdRatioBasedSampler } from '@opentelemetry/sdk-trace-base';
import { describe, expect, it } from 'vitest';
import { AdaptiveSampler, ratioPosition } from '../../src/tracing/sampling';
import { seededIds } from './seeded-ids';

const GOAL = { target: 10, periodMs: 60_000 };
const HIGHEST_ROLL = 0.999999;

const sampledOf = (sampler: AdaptiveSampler, count: number, nowMs: number, roll: number) =>
  Array.from({ length: count }, () => sampler.decide(roll, nowMs, GOAL)).filter(Boolean).length;

describe('AdaptiveSampler', () => {
  it('takes the top target / seen share of rolls in the next period', () => {
    const sampler = new AdaptiveSampler();
    sampledOf(sampler, 200, 0, 0);

    expect([0.949, 0.951].map((roll) => sampler.decide(roll, 60_000, GOAL))).toEqual([false, true]);
  });

  it('stops at twice the target in a burst', () => {
    const sampler = new AdaptiveSampler();
    sampledOf(sampler, 10, 0, 0);

    expect(sampledOf(sampler, 10_000, 60_000, HIGHEST_ROLL)).toBe(20);
  });

  it.each([
    ['an idle period', 120_000],
    ['the clock steps back', -1],
  ])('takes the first ones again after %s', (_name, nowMs) => {
    const sampler = new AdaptiveSampler();
    sampledOf(sampler, 1000, 0, 0);

    expect(sampledOf(sampler, 100, nowMs, 0)).toBe(10);
  });
});

it('places a trace as the SDK’s ratio sampler does', () => {
  const traceIds = Array.from({ length: 1000 }, seededIds().generateTraceId);
  const sdk = new TraceIdRatioBasedSampler(0.3);

  expect(traceIds.filter((id) => ratioPosition(id) < 0.3)).toEqual(
    traceIds.filter(
      (id) => sdk.shouldSample(ROOT_CONTEXT, id).decision !== SamplingDecision.NOT_RECORD,
    ),
  );
});
