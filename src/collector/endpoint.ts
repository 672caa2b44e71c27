import type { Settings } from '../config/settings';

export interface Endpoint {
  /** A name or an address. An IPv6 address has no brackets. */
  readonly host: string;
  readonly port: number;
}

const HTTPS_PORT = 443;
const MAX_PORT = 65_535;

export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

export function authorityOf({ host, port }: Endpoint): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The configured host, else the collector of the region that the licence key starts with. */
export function preconnectEndpoint({
  host,
  port,
  licenseKey = '',
}: Pick<Settings, 'host' | 'port' | 'licenseKey'>): Endpoint {
  if (host) return { host: withoutBrackets(host), port };
  const region = /^([\w-]+?)x/.exec(licenseKey)?.[1];
  return { host: region ? `collector.${region}.nr-data.net` : 'collector.newrelic.com', port };
}

/** Reads the `host[:port]` of a preconnect reply. */
export function parseRedirect(text: string): Endpoint | undefined {
  const [, host, digits] = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?$/i.exec(text) ?? [];
  const port = digits ? Number(digits) : HTTPS_PORT;
  return host && port > 0 && port <= MAX_PORT ? { host: withoutBrackets(host), port } : undefined;
}
