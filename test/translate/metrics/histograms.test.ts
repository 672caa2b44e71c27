import { describe, expect, it } from 'vitest';
import { as, DELTA, EPOCH_MS, histogram, point, translatorWith } from './helpers';

const explicit = (counts: number[], sum: number | undefined, min?: number, max?: number) => {
  const count = counts.reduce((total, each) => total + each, 0);
  return { count, sum, min, max, bounds: [10, 20], counts };
};

const EXPONENTIAL = { type: 'exponentialHistogram' };
const exponential = (
  scale: number,
  positive: number[],
  negative: number[] = [],
  zeroCount = 0,
) => ({
  count: [...positive, ...negative].reduce((total, each) => total + each, zeroCount),
  scale,
  zeroCount,
  positive: { offset: 0, counts: positive },
  negative: { offset: 0, counts: negative },
});

const fieldsOf = ([sample]: any[]) =>
  sample &&
  Object.fromEntries(
    Object.entries(sample).flatMap(([name, value]) =>
      name.startsWith('m.') ? [[name.slice(2), value]] : [],
    ),
  );

describe('a histogram in a metric set', () => {
  it('has four fields in delta temporality, and none when it is empty', () => {
    const { samples } = translatorWith();
    const at = (value: object) => fieldsOf(samples(histogram([point(0, 10, value)], DELTA)));
    expect(at(explicit([1, 1, 0], 16, 1, 15))).toEqual({ count: 2, sum: 16, min: 1, max: 15 });
    expect(at(explicit([1, 0, 0], NaN, Infinity))).toEqual({ count: 1 });
    expect(at(explicit([0, 0, 0], 0))).toBeUndefined();
  });

  it('is differenced in cumulative temporality, without its lifetime extremes', () => {
    const { samples } = translatorWith();
    const at = (start: number, end: number, value: object) =>
      fieldsOf(samples(histogram([point(start, end, value)])));
    expect(at(0, 10, explicit([2, 0, 0], 10, 1, 9))).toEqual({ count: 2, sum: 10 });
    expect(at(0, 20, explicit([3, 0, 0], 6, -4, 9))).toEqual({ count: 1, sum: -4 });
    expect(at(0, 30, explicit([3, 0, 0], 6, -4, 9))).toBeUndefined();
    expect(at(0, 40, explicit([1, 0, 0], 8, 8, 8))).toEqual({ count: 1, sum: 8 });
    expect(at(45, 50, explicit([4, 0, 0], 9, 1, 3))).toEqual({ count: 4, sum: 9 });
  });

  it.each([
    ['RATE', { count: 0.2, sum: 3 }],
    ['GAUGE', { count: 4, sum: 60 }],
  ])('gives its count and sum as a %s', (sourceType, expected) => {
    const { samples } = translatorWith(as(sourceType));
    samples(histogram([point(0, 10, explicit([0, 2, 0], 30))], DELTA));
    const second = histogram([point(10, 20, explicit([0, 2, 0], 30))], DELTA);
    expect(fieldsOf(samples(second))).toEqual(expected);
  });

  it('interpolates percentiles, with min and max closing the outer buckets', () => {
    const { samples } = translatorWith({ percentiles: [10, 50, 90, 100] });
    const metric = histogram([point(0, 10, explicit([20, 60, 20], 1500, 4, 30))], DELTA);
    expect(fieldsOf(samples(metric))).toMatchObject({ p10: 7, p50: 15, p90: 25, p100: 30 });
  });

  it("takes percentiles and buckets from the interval's values alone", () => {
    const { samples } = translatorWith({ percentiles: [50, 100], buckets: true });
    samples(histogram([point(0, 10, explicit([100, 0, 0], 100))]));
    expect(fieldsOf(samples(histogram([point(0, 20, explicit([100, 3, 1], 170))])))).toEqual({
      count: 4,
      sum: 70,
      p50: 10 + (10 * 2) / 3,
      p100: 20,
      'bucket.10': 0,
      'bucket.20': 3,
      'bucket.+Inf': 4,
    });
  });

  it('leaves percentiles out for the interval in which its bounds changed', () => {
    const { samples } = translatorWith({ percentiles: [50] });
    samples(histogram([point(0, 10, explicit([1, 0, 0], 1))]));
    const changed = { ...explicit([1, 1, 0], 8), bounds: [5, 20] };
    expect(fieldsOf(samples(histogram([point(0, 20, changed)])))).toEqual({ count: 1, sum: 7 });
  });
});

describe('an exponential histogram', () => {
  it('orders negative, zero and positive buckets, and sends none of them', () => {
    const { samples } = translatorWith({ percentiles: [10, 30, 50, 90], buckets: true });
    // At scale 0, bucket 0 is (1, 2] and bucket 1 is (2, 4].
    const metric = histogram([point(0, 10, exponential(0, [2, 2], [2, 2], 2))], EXPONENTIAL);
    expect(fieldsOf(samples(metric))).toEqual({ count: 10, p10: -3, p30: -1.5, p50: 0, p90: 3 });
  });

  it('is differenced across a change of scale', () => {
    const { samples } = translatorWith({ percentiles: [50] });
    samples(histogram([point(0, 10, exponential(1, [5, 5, 1]))], EXPONENTIAL));
    const coarser = histogram([point(0, 20, exponential(0, [10, 1, 2]))], EXPONENTIAL);
    expect(fieldsOf(samples(coarser))).toEqual({ count: 2, p50: 6 });
  });
});

describe('a summary', () => {
  it('is differenced, and keeps its quantiles', () => {
    const { samples } = translatorWith();
    const at = (end: number, count: number) => {
      const value = { count, sum: count * 2, quantiles: [{ quantile: 0.07, value: end }] };
      return fieldsOf(samples(histogram([point(0, end, value)], { type: 'summary' })));
    };
    at(10, 4);
    expect(at(20, 7)).toEqual({ count: 3, sum: 6, p7: 20 });
  });
});

describe('a histogram in protocol 4', () => {
  const interval = { timestamp: EPOCH_MS, 'interval.ms': 10_000 };

  it('is a summary, with percentiles as gauges and buckets as counts', () => {
    const { dimensional } = translatorWith({ percentiles: [100], buckets: true });
    const attributes = { le: 'own' };
    const metric = histogram([point(0, 10, explicit([1, 1, 0], 16, 1, 15), attributes)], DELTA);
    const bucket = (le: string, value: number) => ({
      ...{ name: 'm_bucket', type: 'count', value, ...interval },
      attributes: { le, 'attr.le': 'own' },
    });
    const value = { count: 2, sum: 16, min: 1, max: 15 };
    expect(dimensional(metric)).toEqual([
      { name: 'm', type: 'summary', value, ...interval, attributes },
      { name: 'm.p100', type: 'gauge', value: 15, timestamp: EPOCH_MS + 10_000, attributes },
      bucket('10', 1),
      bucket('20', 2),
      bucket('+Inf', 2),
    ]);
  });

  it('is two counts when the extremes of its interval are not known', () => {
    const metric = histogram([point(0, 10, explicit([1, 1, 0], 16, 1, 15))]);
    expect(translatorWith().dimensional(metric)).toEqual([
      { name: 'm.count', type: 'count', value: 2, ...interval, attributes: {} },
      { name: 'm.sum', type: 'count', value: 16, ...interval, attributes: {} },
    ]);
  });
});
