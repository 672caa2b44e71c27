import type { Payload, Report } from './report';

export interface CollectorRequest extends Payload {
  /** The app's first name. A preconnect has none. */
  readonly app: string | undefined;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly query: Readonly<Record<string, string>>;
  /** The size of the body on the wire. */
  readonly bytes: number;
  /** The status that it is answered with. Nothing, if it is left hanging or reset. */
  readonly status: number | undefined;
}

/** What to do with a request in place of the normal reply. */
export type Fault =
  /** Read it and never answer. */
  | 'hang'
  /** Read it and break the connection. */
  | 'reset'
  /** Accept it, and break the connection halfway through the body of the reply. */
  | 'truncate'
  /** Each part that is left out is as in the normal reply. */
  | { readonly status?: number; readonly body?: string; readonly delayMs?: number };

export type FaultScript = (request: Omit<CollectorRequest, 'status'>) => Fault | undefined;

export interface CollectorOptions {
  /** Fields that go over those of the default connect reply. It is read at each connect. */
  readonly reply?: Readonly<Record<string, unknown>> | undefined;
  /** By default, any free port. */
  readonly port?: number | undefined;
  /** Called with each request, before it is answered. */
  readonly onRequest?: ((request: CollectorRequest) => void) | undefined;
  /** How many requests to keep, 10,000 by default. The oldest go first. */
  readonly maxRequests?: number | undefined;
}

/** A collector on 127.0.0.1. Its readers cover the requests that it accepted. */
export interface LocalCollector extends Report {
  /** Spread these into the bridge's options. */
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly certificates: string;
    readonly licenseKey: string;
  };
  /** The same as variables, for a child process with this bridge or the `newrelic` agent. */
  readonly env: Readonly<Record<string, string>>;
  /** Every request that is kept, accepted or not. */
  readonly requests: readonly CollectorRequest[];
  /** How many requests went to make room for newer ones. */
  readonly evicted: number;
  /** The `count`-th accepted request of `method`, whether it has come already or is yet to. */
  waitFor(
    method: string,
    options?: { readonly count?: number; readonly app?: string; readonly timeoutMs?: number },
  ): Promise<CollectorRequest>;
  /** Meets the next requests of `method` with these faults, one each. */
  failNext(method: string, ...faults: readonly Fault[]): void;
  /** Asks `script` about each request that `failNext` does not cover. Leave it out to stop. */
  setFaults(script?: FaultScript): void;
  /** Forgets the requests so far. Runs go on. */
  clear(): void;
  close(): Promise<void>;
}
