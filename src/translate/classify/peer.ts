import type { Facts } from '../facts';
import { originOf } from '../url';

export interface Peer {
  readonly host: string | undefined;
  readonly port: number | undefined;
}

/** The server that a client span talks to, by its attributes alone. A name beats an address. */
export function peerOf(facts: Facts): Peer {
  return {
    host: facts.serverAddress ?? facts.peerName ?? facts.peerAddress,
    port: facts.serverPort ?? facts.peerPort,
  };
}

/** The same for HTTP. The URL beats the socket's address and port, which may be a proxy's. */
export function httpPeerOf(facts: Facts): Peer & { readonly scheme: string | undefined } {
  const { serverAddress, serverPort, url, hostHeader } = facts;
  if (serverAddress !== undefined && serverPort !== undefined) {
    // The scheme only decides whether the port is a default one, so most URLs need no parsing.
    const scheme =
      facts.scheme ??
      (url?.startsWith('https:') ? 'https' : url?.startsWith('http:') ? 'http' : undefined);
    return { host: serverAddress, port: serverPort, scheme };
  }
  const written = url ?? hostHeader;
  const origin = written === undefined ? undefined : originOf(written);
  return {
    host: serverAddress ?? origin?.host ?? facts.peerName ?? facts.peerAddress,
    port: serverPort ?? (origin?.host === undefined ? facts.peerPort : origin.port),
    scheme: facts.scheme ?? origin?.scheme,
  };
}
