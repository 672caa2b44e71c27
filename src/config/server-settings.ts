export type EventMethod =
  | 'analytic_event_data'
  | 'custom_event_data'
  | 'error_event_data'
  | 'log_event_data'
  | 'span_event_data';

export interface EventSchedule {
  readonly periodMs: number;
  /** Events a period. Zero turns the type off. */
  readonly limit: number;
}

/** The lists of a connect reply that rename things, as sent. `apm/naming-rules.ts` compiles them. */
export interface RawNamingRules {
  readonly url: readonly unknown[];
  readonly transactionName: readonly unknown[];
  readonly metricName: readonly unknown[];
  readonly segmentTerms: readonly unknown[];
}

export interface BrowserAgent {
  readonly applicationId: string;
  readonly browserKey: string;
  readonly loader: string;
  readonly beacon: string | undefined;
  readonly errorBeacon: string | undefined;
  readonly agentFile: string | undefined;
}

/** What a connect reply says about the data. Each reconnect replaces all of it. */
export interface ServerSettings {
  readonly entityGuid?: string | undefined;
  /** A method that is not listed keeps its local limit and a period of a minute. */
  readonly events: Readonly<Partial<Record<EventMethod, EventSchedule>>>;
  /** The `collect_*` fields that are false, such as `collect_traces`. */
  readonly switchedOff: readonly string[];
  readonly apdexTSeconds?: number | undefined;
  /** Full transaction name to its own Apdex T. */
  readonly keyTransactionApdexTSeconds: ReadonlyMap<string, number>;
  readonly namingRules: RawNamingRules;
  readonly samplingTarget?: number | undefined;
  readonly samplingPeriodSeconds?: number | undefined;
  readonly accountId?: string | undefined;
  readonly primaryApplicationId?: string | undefined;
  readonly trustedAccountKey?: string | undefined;
  readonly encodingKey?: string | undefined;
  readonly crossProcessId?: string | undefined;
  readonly trustedAccountIds: readonly number[];
  readonly browser?: BrowserAgent | undefined;
  /** Server-side configuration, with the agent's dotted keys. */
  readonly agentConfig: Readonly<Record<string, unknown>>;
}

export const BEFORE_CONNECT: ServerSettings = {
  events: {},
  switchedOff: [],
  keyTransactionApdexTSeconds: new Map(),
  namingRules: { url: [], transactionName: [], metricName: [], segmentTerms: [] },
  trustedAccountIds: [],
  agentConfig: {},
};
