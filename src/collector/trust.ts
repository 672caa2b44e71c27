import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import tls from 'node:tls';
import type { Log } from '../support/log';
import { messageOf } from '../support/text';

/** Trusts `certificates` (PEM text or paths) as well as everything that Node trusts by default. */
export function trustContext(certificates: readonly string[], log: Log): tls.SecureContext {
  const added = certificates.flatMap((entry) => readAuthority(entry, log));
  if (added.length === 0) return tls.createSecureContext();
  // Giving `ca` replaces the defaults, so they have to be listed again.
  return tls.createSecureContext({ ca: [...defaultAuthorities(log), ...added] });
}

function defaultAuthorities(log: Log): readonly string[] {
  // From Node 22.15. It also knows about --use-system-ca.
  const { getCACertificates } = tls as { getCACertificates?: () => string[] };
  if (getCACertificates) return getCACertificates();
  const extraFile = process.env.NODE_EXTRA_CA_CERTS;
  return [...tls.rootCertificates, ...(extraFile ? readAuthority(extraFile, log) : [])];
}

function readAuthority(entry: string, log: Log): string[] {
  const isText = entry.includes('-----BEGIN');
  try {
    const pem = isText ? entry : readFileSync(entry, 'utf8');
    new X509Certificate(pem); // TLS would pass over a broken one in silence.
    return [pem];
  } catch (error) {
    const what = isText ? 'A certificate given as text' : `The certificate file ${entry}`;
    log.warnOnce(`${what} is ignored: it cannot be read as PEM (${messageOf(error)}).`);
    return [];
  }
}
