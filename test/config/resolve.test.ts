import { describe, expect, it, vi } from 'vitest';
import { DEFINITIONS } from '../../src/config/definitions';
import { mapDefinitions, resolveSettings, valueAt } from '../../src/config/resolve';
import { describeVectors } from '../support/vectors';

function resolve(options: object, env: Record<string, string> = {}) {
  const warn = vi.fn();
  return { ...resolveSettings({ logger: { warn, error: warn }, ...options }, env), warn };
}

describeVectors('labels.json', (cases) => {
  it.each(cases)('$name', ({ labelString, warning, expected }) => {
    const { settings, warn } = resolve({}, { NEW_RELIC_LABELS: labelString });
    expect(settings.labels).toEqual(
      expected.map((label) => ({ type: label.label_type, value: label.label_value })),
    );
    expect(warn).toHaveBeenCalledTimes(warning ? 1 : 0);
  });
});

describe('variables', () => {
  // prettier-ignore
  it.each([
    ['HIGH_SECURITY', 'TRUE', 'highSecurity', true],
    ['ENABLED', '0', 'enabled', false],
    ['ENABLED', ' "Off" ', 'enabled', false],
    ['ENABLED', '', 'enabled', true],
    ['LICENSE_KEY', "'abc123'\r\n", 'licenseKey', 'abc123'],
    ['PORT', ' 8443 ', 'port', 8443],
    ['HOST', '[::1]', 'host', '[::1]'],
    ['SPAN_EVENTS_MAX_SAMPLES_STORED', '0', 'spanEvents.maxSamplesStored', 0],
    ['APP_NAME', 'My Shop; All Shops', 'appName', ['My Shop', 'All Shops']],
    ['APP_NAME', "'a';'b'", 'appName', ['a', 'b']],
    ['ATTRIBUTES_EXCLUDE', '"a, b.*,"', 'attributes.exclude', ['a', 'b.*']],
    ['ATTRIBUTES_EXCLUDE', '"a", "b"', 'attributes.exclude', ['a', 'b']],
    ['ATTRIBUTES_EXCLUDE', '"["a","b"]"', 'attributes.exclude', ['a', 'b']],
    ['RECORD_SQL', 'OFF', 'transactionTracer.recordSql', 'off'],
    ['TRACER_THRESHOLD', '.5', 'transactionTracer.thresholdSeconds', 0.5],
    ['TRACER_THRESHOLD', 'APDEX_F', 'transactionTracer.thresholdSeconds', 'apdex_f'],
    ['ERROR_COLLECTOR_IGNORE_ERROR_CODES', '401, 500-503', 'errorCollector.ignoreStatusCodes', [[401, 401], [500, 503]]],
    ['ERROR_COLLECTOR_IGNORE_MESSAGES', '{"Error":["a"]}', 'errorCollector.ignoreMessages', { Error: ['a'] }],
    ['IGNORING_RULES', '^/health,^/ping', 'rules.ignore', [/^\/health/i, /^\/ping/i]],
    ['NAMING_RULES', '{"pattern":"^a","name":"b"}', 'rules.name', [{ pattern: /^a/i, name: 'b' }]],
    ['DISTRIBUTED_TRACING_SAMPLER_ROOT', '{"ratio":0.1}', 'distributedTracing.sampler.root', { ratio: 0.1 }],
  ])('reads NEW_RELIC_%s=%j', (name, text, path, expected) => {
    const { settings, warn } = resolve({}, { [`NEW_RELIC_${name}`]: text });
    expect(valueAt(settings, path.split('.'))).toEqual(expected);
    expect(warn).not.toHaveBeenCalled();
  });

  it('warns once of a wrong variable, without its value, and uses the default', () => {
    const logger = { warn: vi.fn(), error: vi.fn() };
    const env = { NEW_RELIC_PORT: 'hunter2' };
    resolveSettings({ logger }, env);
    expect(resolveSettings({ logger }, env).settings.port).toBe(443);
    expect(logger.warn.mock.calls).toEqual([
      [
        'otel-newrelic-bridge: NEW_RELIC_PORT is ignored: it must be a port number from 1 to 65535.',
      ],
    ]);
  });

  it('gives each setting a variable of its own', () => {
    const variables: string[] = [];
    mapDefinitions(DEFINITIONS, ({ variable }) => variables.push(variable));
    expect(variables).toEqual([...new Set(variables)]);
  });
});

describe('options', () => {
  it('beat variables, unless they are undefined or empty', () => {
    const { settings } = resolve(
      { enabled: false, port: undefined, licenseKey: '' },
      { NEW_RELIC_ENABLED: 'true', NEW_RELIC_PORT: '1', NEW_RELIC_LICENSE_KEY: 'key' },
    );
    expect(settings).toMatchObject({ enabled: false, port: 1, licenseKey: 'key' });
  });

  it('take labels as an object', () => {
    expect(resolve({ labels: { a: 'b' } }).settings.labels).toEqual([{ type: 'a', value: 'b' }]);
  });

  it('drop the flags that would give a pattern a memory', () => {
    expect(resolve({ rules: { ignore: [/a/giy] } }).settings.rules.ignore).toEqual([/a/i]);
  });

  it.each([
    [{ licence_key: 'a' }, 'there is no option licence_key. Did you mean licenseKey?'],
    [{ slowSql: { limit: 1 } }, 'The options there are: enabled, thresholdMs, maxSamples.'],
    [{ slowSql: true }, 'option slowSql must be an object with any of: enabled,'],
    [{ enabled: 'false' }, 'option enabled must be true or false.'],
    [{ port: 0 }, 'option port must be a port number from 1 to 65535.'],
    [{ host: 'https://localhost' }, 'with no scheme, port or path'],
    [{ apdexTSeconds: NaN }, 'option apdexTSeconds must be a number above 0.'],
    [{ appName: 'a;b;c;d' }, 'at most 3 names'],
    [{ labels: 'team' }, "labels such as 'team:payments;zone:a'"],
    [{ labels: new Map([['a', 'b']]) }, "labels such as 'team:payments;zone:a'"],
    [{ rules: { ignore: ['('] } }, 'option rules.ignore must be a list of regular expressions.'],
    [{ errorCollector: { ignoreStatusCodes: ['503-500'] } }, "such as [404, '500-503']"],
    [{ logger: {} }, 'option logger must have the methods warn(message) and error(message).'],
  ])('throw with the fix when given as %j', (options, fix) => {
    expect(() => resolve(options)).toThrow(TypeError);
    expect(() => resolve(options)).toThrow(fix);
  });

  it('keep the licence key and the proxy password out of the log', () => {
    const { log, warn } = resolve({ licenseKey: 'key-12345', proxy: { password: 'pass-12345' } });
    log.warn('key-12345 pass-12345');
    expect(warn).toHaveBeenCalledWith('otel-newrelic-bridge: **** ****');
  });
});
