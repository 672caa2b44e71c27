import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { as, counter, DELTA, gauge, point, translatorWith, upDown } from './helpers';

type Step = [start: number, end: number, value: number];
const each = (make: typeof counter, steps: Step[], overrides = {}) =>
  steps.map((step) => make([point(...step)], overrides));

describe('a series', () => {
  // prettier-ignore
  it.each<[string, string | undefined, typeof counter, object, Step[], unknown[]]>([
    ['a counter, across its first interval and a restart', undefined, counter, {},
      [[0, 10, 5], [0, 20, 10], [0, 30, 15], [35, 40, 2]], [5, 5, 5, 2]],
    ['a counter that restarted and passed its old total', undefined, counter, {},
      [[0, 10, 5], [15, 20, 8]], [5, 8]],
    ['a counter that fell with no new start time', undefined, counter, {},
      [[0, 10, 9], [0, 20, 4], [0, 30, 6]], [9, 4, 2]],
    ['a counter exported twice in one millisecond', undefined, counter, {},
      [[0, 10, 5], [0, 10, 7], [0, 10.5, 8]], [5, 2, 1]],
    ['a counter whose old point is repeated', undefined, counter, {},
      [[0, 10, 5], [0, 20, 9], [0, 10, 5], [0, 30, 10]], [5, 4, undefined, 1]],
    ['a counter across a clock that steps back', undefined, counter, {},
      [[0, 100, 5], [0, 50, 7], [0, 60, 8]], [5, 2, 1]],
    ['a delta counter, which is not differenced twice', 'DELTA', counter, DELTA,
      [[0, 10, 5], [10, 20, 5], [20, 30, 1]], [5, 5, 1]],
    ['a counter as a rate', 'RATE', counter, {},
      [[0, 300, 600], [0, 300.5, 610], [400, 410, 30]], [2, 20, 3]],
    ['a rate that is not known', 'RATE', counter, {},
      [[0, 0, 0], [0, 300, 600], [0, 300, 700], [0, 200, 800]], [undefined, 2, undefined, undefined]],
    ['the rate of a delta counter that was idle for most of an interval', 'RATE', counter, DELTA,
      [[0, 60, 120], [119.9, 120, 6]], [2, 0.1]],
    ['a counter as its total', 'GAUGE', counter, {}, [[0, 10, 5], [0, 20, 9]], [5, 9]],
    ['a delta counter as its total', 'GAUGE', counter, DELTA, [[0, 10, 5], [10, 20, 4]], [5, 9]],
    ['an up-down counter', undefined, upDown, {}, [[0, 10, 5], [0, 20, -1]], [5, -1]],
    ['a delta up-down counter', undefined, upDown, DELTA, [[0, 10, 5], [10, 20, -6]], [5, -1]],
    ['an up-down counter, whose fall is no reset', 'PDELTA', upDown, {},
      [[0, 10, 5], [0, 20, 2]], [5, -3]],
    ['an up-down counter as a rate', 'rate', upDown, {}, [[0, 10, 50], [0, 20, 20]], [5, -3]],
    ['a gauge', undefined, gauge, DELTA, [[0, 10, 5], [10, 20, 0]], [5, 0]],
    ['the change of a gauge', 'DELTA', gauge, DELTA, [[0, 10, 5], [10, 20, 2]], [undefined, -3]],
    ['a gauge that reads a total', 'PRATE', gauge, {},
      [[0, 10, 100], [10, 20, 150], [20, 30, 20]], [undefined, 5, 2]],
    ['a counter that is not a number once', undefined, counter, {},
      [[0, 10, 5], [0, 20, NaN], [0, 30, Infinity], [0, 40, 8]], [5, undefined, undefined, 3]],
  ])('%s', (_name, sourceType, make, overrides, steps, expected) => {
    const { series } = translatorWith(as(sourceType));
    expect(series(...each(make, steps, overrides))).toEqual(expected);
  });

  it('has no rate when its source gives no start time', () => {
    const metric = counter([{ ...point(0, 10, 5), startMs: 0 }]);
    expect(translatorWith(as('RATE')).samples(metric)).toEqual([]);
  });

  it('that is not a number is counted and warned of once', () => {
    const { samples, dropped, warnings } = translatorWith();
    expect([NaN, -Infinity].flatMap((value) => samples(gauge([point(0, 1, value)])))).toEqual([]);
    expect(dropped()).toEqual({ invalid: { metric_points: 2 } });
    expect(warnings).toEqual([expect.stringContaining('"m"')]);
  });

  it('adds up to what was counted, across restarts and close exports', () => {
    const step = fc.record({
      waitMs: fc.constantFrom(0, 1, 400, 60_000, 7_200_000),
      amounts: fc.array(fc.nat(1000), { minLength: 3, maxLength: 3 }),
      restarts: fc.boolean(),
    });
    fc.assert(
      fc.property(fc.array(step), fc.constantFrom<3 | 4>(3, 4), (steps, protocol) => {
        const translator = translatorWith();
        const [counted, published] = [
          [0, 0, 0],
          [0, 0, 0],
        ];
        let [totals, start, now] = [[0, 0, 0], 0, 0];
        for (const { waitMs, amounts, restarts } of steps) {
          if (restarts) [totals, start] = [[0, 0, 0], (now += 0.001)];
          now += waitMs / 1000;
          amounts.forEach((amount, id) => {
            totals[id]! += amount;
            counted[id]! += amount;
          });
          const metric = counter(totals.map((total, id) => point(start, now, total, { id })));
          if (protocol === 3)
            for (const { id, m } of translator.samples(metric)) published[id]! += m;
          else
            for (const { attributes, value } of translator.dimensional(metric))
              published[attributes.id]! += value;
        }
        expect(published).toEqual(counted);
      }),
    );
  });
});

describe('baselines', () => {
  const long = 'x'.repeat(5000);

  it.each([
    [{ a: 1 }, { a: '1' }],
    [{ a: true }, { a: 'true' }],
    [{ a: 1.25 }, { a: 1.5 }],
    [{ a: ['x'] }, { a: '["x"]' }],
    [{ a: null }, {}],
    [{ a: '1' }, { b: '1' }],
    [{ a: '1', b: '2' }, { a: '1::b==2' }],
    [
      { a: '1:1', b: '' },
      { a: '', b: '1:1' },
    ],
    [{ a: `${long}1` }, { a: `${long}2` }],
    [{ a: `${long}\ud800` }, { a: `${long}\ud801` }],
  ])('are not shared by different attributes (%#)', (first, second) => {
    const { samples } = translatorWith();
    const at = (end: number, a: number, b: number) =>
      samples(counter([point(0, end, a, first), point(0, end, b, second)])).map(({ m }) => m);
    expect([at(10, 5, 100), at(20, 7, 130)]).toEqual([
      [5, 100],
      [2, 30],
    ]);
  });

  it.each([{ scope: { name: 'other' } }, { scope: { name: 'shop', version: '2' } }, { unit: 's' }])(
    'are not shared with an instrument of the same name and %j',
    (other) => {
      const { samples } = translatorWith();
      const at = (end: number, a: number, b: number) =>
        samples(counter([point(0, end, a)]), counter([point(0, end, b)], other)).map(({ m }) => m);
      expect([at(10, 5, 100), at(20, 7, 130)]).toEqual([
        [5, 100],
        [2, 30],
      ]);
    },
  );

  it('do not depend on the order of attributes', () => {
    const metrics = [point(0, 10, 5, { a: 1, b: 2 }), point(0, 20, 7, { b: 2, a: 1 })];
    expect(translatorWith().series(...metrics.map((one) => counter([one])))).toEqual([5, 2]);
  });

  it('follow an attributes object that the app changes', () => {
    const { samples } = translatorWith();
    const attributes = { route: 'a', tags: ['x'] };
    samples(counter([point(0, 10, 5, attributes)]));
    attributes.tags.push('y');
    expect(samples(counter([point(0, 20, 7, attributes)]))).toMatchObject([
      { m: 7, tags: '["x","y"]' },
    ]);
  });

  it('are limited for each instrument and in all, and what is left out is counted', () => {
    const { samples, dropped, warnings } = translatorWith({
      maxSeries: 5,
      maxSeriesPerInstrument: 3,
    });
    const four = (name: string) =>
      counter(
        [1, 2, 3, 4].map((id) => point(0, 10, 1, { [name]: id })),
        { name },
      );
    expect(
      samples(four('x'), four('y'))
        .map((sample) => (sample.x ? 'x' : 'y'))
        .join(''),
    ).toBe('xxxyy');
    expect(dropped()).toEqual({ over_limit: { metric_points: 3 } });
    expect(warnings).toEqual([expect.stringContaining('metrics.maxSeries')]);
  });

  it('of idle series are forgotten, which makes room and counts nothing twice', () => {
    const { samples, dropped } = translatorWith({ maxSeries: 2, idleSeriesMs: 60_000 });
    const at = (end: number, ...points: [start: number, value: number, id: string][]) =>
      samples(counter(points.map(([start, value, id]) => point(start, end, value, { id })))).map(
        ({ id, m }) => `${id}${m}`,
      );
    expect(at(10, [0, 5, 'idle'], [0, 1, 'busy'])).toEqual(['idle5', 'busy1']);
    expect(at(20, [15, 3, 'new'], [0, 2, 'busy'])).toEqual(['busy1']);
    at(100, [0, 2, 'busy']);
    expect(at(110, [15, 4, 'new'], [0, 2, 'busy'])).toEqual(['new4', 'busy0']);
    at(200, [0, 2, 'busy']);
    expect(at(210, [0, 8, 'idle'])).toEqual([]);
    expect(at(220, [0, 9, 'idle'])).toEqual(['idle1']);
    expect(dropped()).toEqual({ over_limit: { metric_points: 2 } });
  });

  it('survive a long interval whose collections come in several exports', () => {
    const { samples } = translatorWith();
    const values = [1, 2, 3].flatMap((hour) =>
      ['a', 'b'].map((id) => samples(counter([point(0, hour * 3600, hour, { id })]))[0].m),
    );
    expect(values).toEqual([1, 1, 1, 1, 1, 1]);
  });

  it.each([
    ['an up-down counter', upDown],
    ['a counter', counter],
  ])('keep the idle total of %s, which could not be learned again', (_, instrument) => {
    const { samples } = translatorWith({ ...as('GAUGE'), idleSeriesMs: 1000 });
    samples(instrument([point(0, 10, 5)], DELTA));
    for (const end of [100, 200]) samples(gauge([point(0, end, 1)], { name: 'other' }));
    expect(samples(instrument([point(200, 300, 1)], DELTA))[0].m).toBe(6);
  });
});
