import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  FileStore,
  Integration,
  MetricSet,
  SourceType,
  sourceTypeForName,
  type IntegrationOptions,
} from '../../src/integration';
import { capture, Lines, temporaryDirectory } from './helpers';

const withCode = (code: string) => expect.objectContaining({ code });

const newSet = (options: Partial<IntegrationOptions> = {}) =>
  new Integration({ name: 'shop', version: '1', store: new Map(), ...options })
    .localEntity()
    .newMetricSet('ShopSample', { route: '/cart' });

describe("the Go SDK's captured scenarios", () => {
  const scenarios: any[] = capture('source-types');

  it('are all there', () => expect(scenarios).toHaveLength(34));

  it.each(scenarios)('$name', async ({ steps }) => {
    let nowMs = steps[0].timeSeconds * 1000;
    const integration = new Integration({
      name: 'shop',
      version: '1',
      output: new Lines(),
      store: new FileStore(join(temporaryDirectory(), 'store.json')),
      now: () => nowMs,
    });
    for (const step of steps) {
      nowMs = step.timeSeconds * 1000;
      const entity = step.entity
        ? integration.entity(step.entity.name, step.entity.type, step.entity.idAttributes)
        : integration.localEntity();
      const set = entity.newMetricSet(step.eventType, step.setAttributes);
      const before = set.toJSON();
      const value = step.value?.nonFinite ? Number(step.value.nonFinite) : step.value;
      const setIt = () => set.setMetric(step.metric, value, step.sourceType);
      if (step.expected.error) {
        expect(setIt).toThrow(withCode(step.expected.error));
        expect(set.toJSON()).toEqual(before);
      } else expect(setIt().toJSON()).toEqual({ ...before, [step.metric]: step.expected.value });
      if (step.publishAfter) await integration.publish();
    }
  });
});

describe('a metric set', () => {
  it('refuses a difference when there is no store', () => {
    expect(() => newSet({ store: null }).setMetric('n', 1, SourceType.RATE)).toThrow(
      withCode('ErrNoStoreToCalcDiff'),
    );
  });

  it('refuses a difference that overflows, which JSON would send as null', () => {
    let nowMs = 0;
    const set = newSet({ now: () => (nowMs += 1000) }).setMetric('n', -1e308, SourceType.DELTA);
    expect(() => set.setMetric('n', 1e308, SourceType.DELTA)).toThrow(withCode('ErrNonNumeric'));
  });

  it('takes a BigInt, and a metric named __proto__', () => {
    const set = newSet().setMetric('__proto__', 7n, SourceType.GAUGE);
    expect(JSON.stringify(set)).toContain('"__proto__":7');
  });

  it('is read back from its JSON, as text or parsed', () => {
    const [sample] = capture('payload-local-entity').data[0].metrics;
    expect(MetricSet.fromJSON(JSON.stringify(sample)).toJSON()).toEqual(sample);
    const changed = MetricSet.fromJSON(sample).setMetric('healthy', 0, SourceType.GAUGE);
    expect([changed.toJSON().healthy, sample.healthy]).toEqual([0, 1]);
  });

  it.each(['{', '[]', '{"a":{}}', '{"a":null}'])('is not read from %s', (text) => {
    expect(() => MetricSet.fromJSON(text)).toThrow(withCode('InvalidArgument'));
  });

  it('is filled from the mapped properties of an object', () => {
    const stats = { hits: 5, role: 'leader', memory: { used: 9 }, lag: undefined, secret: 'x' };
    const set = newSet().fill(stats, {
      hits: ['cache.hits', SourceType.GAUGE],
      role: SourceType.ATTRIBUTE,
      memory: { used: SourceType.GAUGE },
    });
    expect(set.toJSON()).toEqual({
      event_type: 'ShopSample',
      route: '/cart',
      'cache.hits': 5,
      role: 'leader',
      'memory.used': 9,
    });
  });

  it('fills the other properties before it throws a refusal', () => {
    const set = newSet();
    const fill = () => set.fill({ bad: NaN, none: null, good: 1 } as any, MAP);
    const MAP = { bad: 'GAUGE', none: 'GAUGE', good: 'GAUGE' } as const;
    expect(fill).toThrow(withCode('NonNumericGauge'));
    expect(set.toJSON()).toEqual({ event_type: 'ShopSample', route: '/cart', good: 1 });
  });
});

describe('sourceTypeForName', () => {
  it('finds a type in any letter case', () => {
    expect(
      ['gauge', 'Rate', 'DELTA', 'pRate', 'pdelta', 'attribute'].map(sourceTypeForName),
    ).toEqual(['GAUGE', 'RATE', 'DELTA', 'PRATE', 'PDELTA', 'ATTRIBUTE']);
  });

  it.each(['histogram', '', 'constructor'])('refuses "%s"', (name) => {
    expect(() => sourceTypeForName(name)).toThrow(withCode('UnknownSourceType'));
  });
});
