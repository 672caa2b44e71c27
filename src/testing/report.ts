import * as wire from './wire';

/** One call of a collector method, with its body decoded and its blobs inflated. */
export interface Payload {
  readonly app: string | undefined;
  readonly method: string;
  readonly body: unknown;
}

/** Typed readers over payloads, in the order of their arrival. */
export class Report {
  constructor(private readonly payloads: () => readonly Payload[]) {}

  /** The same readers, over one app's payloads. */
  app(name: string): Report {
    return new Report(() => this.payloads().filter(({ app }) => app === name));
  }

  bodies(method: string): unknown[] {
    return this.payloads()
      .filter((payload) => payload.method === method)
      .map(({ body }) => body);
  }

  transactions(): wire.ReportedEvent[] {
    return this.bodies('analytic_event_data').flatMap(wire.eventsOf);
  }

  /** Spans only. Their links and events are in `spanDetails()`. */
  spans(): wire.ReportedEvent[] {
    return this.spanData().filter(({ intrinsics }) => intrinsics.type === 'Span');
  }

  /** The `SpanLink` and `SpanEvent` events. */
  spanDetails(): wire.ReportedEvent[] {
    return this.spanData().filter(({ intrinsics }) => intrinsics.type !== 'Span');
  }

  /** Error events. Stack traces are in `errorTraces()`. */
  errors(): wire.ReportedEvent[] {
    return this.bodies('error_event_data').flatMap(wire.eventsOf);
  }

  errorTraces(): wire.ReportedErrorTrace[] {
    return this.bodies('error_data').flatMap(wire.errorTracesOf);
  }

  traces(): wire.ReportedTrace[] {
    return this.bodies('transaction_sample_data').flatMap(wire.tracesOf);
  }

  slowQueries(): wire.ReportedSlowQuery[] {
    return this.bodies('sql_trace_data').flatMap(wire.slowQueriesOf);
  }

  customEvents(): wire.ReportedEvent[] {
    return this.bodies('custom_event_data').flatMap(wire.eventsOf);
  }

  logs(): wire.Attributes[] {
    return this.bodies('log_event_data').flatMap(wire.logsOf);
  }

  /** Merged over all harvests. */
  metrics(): wire.ReportedMetric[] {
    return wire.metricsOf(this.bodies('metric_data'));
  }

  /** The unscoped metric, unless `scope` names a transaction. */
  metric(name: string, scope?: string): wire.ReportedMetric | undefined {
    return this.metrics().find((metric) => metric.name === name && metric.scope === scope);
  }

  private spanData(): wire.ReportedEvent[] {
    return this.bodies('span_event_data').flatMap(wire.eventsOf);
  }
}
