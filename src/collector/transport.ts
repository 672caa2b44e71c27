import type { Endpoint } from './endpoint';

export interface Post {
  readonly endpoint: Endpoint;
  /** It holds the licence key, so it belongs in no message. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  /** It carries no data, so it does no harm if it arrives twice. */
  readonly isRepeatable?: boolean;
}

export interface Reply {
  readonly kind: 'reply';
  readonly status: number;
  /** As much as arrived. */
  readonly text: string;
}

export interface NoReply {
  readonly kind: 'no_reply';
  readonly error: unknown;
  /** Whether the whole request left, so that the collector may have acted on it. */
  readonly sentWhole: boolean;
  /** It went on a kept connection that the other side had closed. A new one may well work. */
  readonly wasStale?: boolean;
  /** The `host:port` of the proxy on the way. */
  readonly proxy?: string | undefined;
}

/** Carries one request at a time, and keeps its connection for the next for a while. */
export interface Transport {
  /**
   * Settles at once when `signal` aborts, with the signal's reason as the error. `onSentWhole` is
   * called at the very moment that the last byte leaves.
   */
  post(request: Post, signal: AbortSignal, onSentWhole?: () => void): Promise<Reply | NoReply>;
  /** Closes the connection that requests have shared. A later request opens another. */
  close(): void;
}

/** Carries requests while the process exits. */
export interface BlockingTransport {
  /** Why it takes no more requests. */
  readonly refusal: string | undefined;
  post(request: Post): Reply | NoReply;
}
