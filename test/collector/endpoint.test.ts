import { expect, it } from 'vitest';
import { parseRedirect, preconnectEndpoint } from '../../src/collector/endpoint';
import { resolveSettings } from '../../src/config/resolve';
import { describeVectors } from '../support/vectors';

describeVectors('collector_hostname.json', (cases) => {
  it.each(cases)('$name', (vector) => {
    const { settings } = resolveSettings(
      { licenseKey: vector.config_file_key, host: vector.config_override_host },
      { NEW_RELIC_LICENSE_KEY: vector.env_key, NEW_RELIC_HOST: vector.env_override_host },
    );
    expect(preconnectEndpoint(settings)).toEqual({ host: vector.hostname, port: 443 });
  });
});

it.each([
  ['eu01xx0123', 'collector.eu01.nr-data.net'],
  ['eu01XX0123', 'collector.newrelic.com'],
  ['x0123', 'collector.newrelic.com'],
  ['a.b/x0123', 'collector.newrelic.com'],
])('sends the key %s to %s', (licenseKey, host) => {
  expect(preconnectEndpoint({ licenseKey, host: undefined, port: 443 }).host).toBe(host);
});

it.each([
  ['collector-1.test', { host: 'collector-1.test', port: 443 }],
  ['127.0.0.1:8443', { host: '127.0.0.1', port: 8443 }],
  ['[::1]:8443', { host: '::1', port: 8443 }],
  ['a.test:70000', undefined],
  ['https://a.test/', undefined],
])('reads the redirect %s', (text, endpoint) => {
  expect(parseRedirect(text)).toEqual(endpoint);
});
