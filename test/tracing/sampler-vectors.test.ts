import { expect, it } from 'vitest';
import { startService } from '../otel/tracing-harness';
import { describeVectors } from '../support/vectors';
import { seededIds } from './seeded-ids';

function reasonToLeaveOut({ config }) {
  if (config.sampler?.partial_granularity) return 'there is no partial granularity';
}

/** Our settings cannot name the ratio sampler without a ratio, so that case is the default. */
function choiceOf(given) {
  if (typeof given !== 'object') return given;
  const { ratio } = given.trace_id_ratio_based;
  return ratio === undefined ? undefined : { ratio };
}

async function startSampling({ sampler = {} }: any) {
  const idGenerator = seededIds();
  const { serve } = await startService({
    idGenerator,
    options: {
      distributedTracing: {
        sampler: {
          adaptiveTarget: sampler.adaptive_sampling_target,
          root: choiceOf(sampler.root),
          remoteParentSampled: choiceOf(sampler.remote_parent_sampled),
          remoteParentNotSampled: choiceOf(sampler.remote_parent_not_sampled),
        },
      },
    },
  });
  /** Serves `count` requests, and returns how many were sampled. */
  return (count = 0, flags?: string, trustKey?: string) => {
    let sampled = 0;
    for (let served = 0; served < count; served++) {
      const headers = flags && {
        traceparent: `00-${idGenerator.generateTraceId()}-${idGenerator.generateSpanId()}-${flags}`,
        tracestate: `${trustKey}@nr=0-0-33-44---1-1.2-1518469636035`,
      };
      sampled += serve(headers || {}, ({ span }) => span.spanContext().traceFlags);
    }
    return sampled;
  };
}

describeVectors('samplers/harvest_sampling_rates.json', (vectors) => {
  for (const vector of vectors) {
    const reason = reasonToLeaveOut(vector);
    if (reason) it.skip(`${vector.test_name}: ${reason}`);
    else
      it(vector.test_name, async () => {
        const sample = await startSampling(vector.config);
        const sampled =
          sample(vector.root) +
          sample(vector.parent_sampled_no_matching_acct_id, '01', '9') +
          sample(vector.parent_not_sampled_no_matching_acct_id, '00', '9') +
          sample(vector.parent_sampled_matching_acct_id_sampled_true, '01', '1') +
          sample(vector.parent_not_sampled_matching_acct_id_sampled_true, '00', '1');
        const { expected_sampled: expected, variance = 0 } = vector;
        expect(Math.abs(sampled - expected)).toBeLessThanOrEqual(expected * variance);
      });
  }
});

describeVectors('samplers/sampler_configuration.json', (vectors) => {
  const FLAGS = {
    full_root: undefined,
    full_remote_parent_sampled: '01',
    full_remote_parent_not_sampled: '00',
  };
  for (const vector of vectors) {
    const reason = reasonToLeaveOut(vector);
    if (reason) it.skip(`${vector.test_name}: ${reason}`);
    else
      it(vector.test_name, async () => {
        const sample = await startSampling(vector.config);
        let byAdaptive = 0;
        for (const [place, { type, ratio }] of Object.entries<any>(vector.expected_samplers)) {
          const sampled = sample(1000, FLAGS[place], '9');
          if (type === 'adaptive') byAdaptive += sampled;
          else expect(sampled / 1000).toBeCloseTo(ratio, 1);
        }
        // They share one sampler, and so one target.
        expect(byAdaptive).toBe(10);
      });
  }
});
