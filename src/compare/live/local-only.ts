const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i;

type Headers = Readonly<Record<string, string | string[] | undefined>>;

/**
 * Listening on loopback does not keep out a web site that is open in the user's browser: it can
 * post here, or point its own name at 127.0.0.1 and read. Its headers give it away.
 */
export function foreignCause({ host, origin }: Headers): string | undefined {
  if (typeof host !== 'string' || !LOOPBACK_HOST.test(host))
    return 'the Host header must be 127.0.0.1 or localhost';
  if (origin !== undefined && origin !== `http://${host}`)
    return 'requests from the pages of other origins are refused';
  return undefined;
}
