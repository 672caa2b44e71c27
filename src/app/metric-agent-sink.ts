import type { MetricSettings } from '../config/metric-settings';
import type { LocalSetup } from '../config/resolve';
import { Outbox } from '../integration/transport/outbox';
import type { Transport } from '../integration/transport/transport';
import type { Clock } from '../support/clock';
import { Ledger, type DeliveryStats } from '../support/ledger';
import type { Steps } from '../translate/metrics/steps';
import type { Translation } from '../translate/metrics/translation';
import type { MetricSink } from './metric-sink';
import { untraced } from './untraced';

/** Sends integration payloads to the Infrastructure agent. */
export class AgentSink implements MetricSink {
  readonly description: string;
  private readonly ledger = new Ledger();
  private readonly outbox: Outbox;

  constructor(
    transport: Transport,
    reason: string,
    private readonly settings: MetricSettings,
    private readonly setup: LocalSetup,
    clock: Clock,
  ) {
    this.description = `${transport.description} in protocol ${settings.protocol}`;
    this.outbox = new Outbox({
      transport,
      reason,
      clock,
      log: setup.log,
      ledger: this.ledger,
      kind: settings.protocol === 4 ? 'dimensional_metrics' : 'metric_sets',
      maxBytes: settings.maxQueuedBytes,
      timeoutMs: settings.agent.timeoutMs,
    });
  }

  ledgerFor(): Ledger {
    return this.ledger;
  }

  accept(translation: Translation): Steps<void> {
    return translation.encode(this.settings.protocol, (line, items) =>
      untraced(() => this.outbox.add(line, items)),
    );
  }

  flush(): Promise<void> {
    return new Promise((resolve) => {
      // Our sockets do not hold the process, so this timer does, for whoever awaits the flush.
      const deadline = setTimeout(resolve, this.setup.settings.flushTimeoutMs);
      void untraced(() => this.outbox.flush()).then(() => {
        clearTimeout(deadline);
        resolve();
      });
    });
  }

  async close(): Promise<void> {
    await this.flush();
    this.outbox.close();
  }

  stats(): DeliveryStats {
    return Ledger.stats([this.ledger]);
  }
}
