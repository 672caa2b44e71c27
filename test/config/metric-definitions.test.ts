import { describe, expect, it } from 'vitest';
import { resolveMetricSettings } from '../../src/config/metric-definitions';
import { Log } from '../../src/support/log';
import { Lines, recordingLogger } from '../integration/helpers';

function resolve(options: any, variables: Record<string, string> = {}) {
  const logger = recordingLogger();
  const env = Object.fromEntries(
    Object.entries(variables).map(([name, text]) => [`NEW_RELIC_BRIDGE_METRICS_${name}`, text]),
  );
  return { settings: resolveMetricSettings(options, env, new Log(logger)), ...logger };
}

describe('metric settings', () => {
  it('come from options before variables', () => {
    const { settings, warnings } = resolve(
      { eventType: 'Mine' },
      {
        EVENT_TYPE: 'Theirs',
        PROTOCOL: '4',
        AGENT_PORT: '9001',
        PERCENTILES: '50, 99.9',
        RULES: '[{"instrument":"http.*","sourceType":"rate"}]',
      },
    );
    expect(settings).toMatchObject({
      eventType: 'Mine',
      protocol: 4,
      agent: { port: 9001 },
      percentiles: [50, 99.9],
      rules: [{ instrument: 'http.*', sourceType: 'RATE' }],
    });
    expect(warnings).toEqual([]);
  });

  it.each([
    ['PROTOCOL', '5', { protocol: 3 }],
    ['PERCENTILES', 'p95', { percentiles: [] }],
    ['RULES', 'http.*', { rules: [] }],
    ['RULES', '[{"instrument":"a","entity":"remote"}]', { rules: [] }],
  ])('pass over %s=%s with one warning', (name, text, expected) => {
    const { settings, warnings } = resolve(undefined, { [name]: text });
    expect(settings).toMatchObject(expected);
    expect(warnings).toEqual([expect.stringContaining(`METRICS_${name}`)]);
  });

  it.each([
    ['stdout', 'option metrics must be an object'],
    [{ protocol: 1 }, 'metrics.protocol must be 2, 3 or 4'],
    [{ event_type: 'A' }, 'Did you mean eventType?'],
    [{ eventType: 'Shop-Sample' }, 'letters, digits'],
    [{ percentiles: [0] }, 'above 0'],
    [{ agent: { heartbeatMs: 0 } }, 'heartbeatMs must be'],
    [{ output: 'out.json' }, 'must be a writable stream'],
    [{ output: new Lines(), destination: 'http' }, 'drop metrics.destination'],
    [{ rules: [{ sourceType: 'RATE' }] }, 'rule 1 must name an instrument'],
    [
      { rules: [{ instrument: 'a' }, { instrument: 'b', type: 'RATE' }] },
      'rule 2 has no option type',
    ],
    [{ rules: [{ instrument: 'a', sourceType: 'ATTRIBUTE' }] }, 'wrong sourceType'],
    [{ rules: [{ instrument: 'a', entity: { name: 'db' } }] }, 'wrong entity'],
  ])('refuse a wrong option and name the fix (%#)', (options, words) => {
    expect(() => resolve(options)).toThrow(words);
  });
});
