import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expectLateKey } from '../app/library/late-key';
import { resolveSettings } from '../config/resolve';
import { warnOfSentry } from '../otel/setup/sentry';
import { reportCrashesByDefault } from '../process/crashes';
import { onOwnExit, whenDataIsExpected } from '../process/exit-hooks';
import { standInForSignals } from '../process/signals';
import { afterLoading, systemClock } from '../support/clock';
import { REGISTERED } from '../support/shared';
import { LIBRARY_NAME } from '../support/version';
import { Joiner } from './joiner';
import { unmarkSdkVariables } from './marked-variables';
import { optionsFor, processKind, runsNoApp } from './process-kind';
import { watchRegistrations } from './watch';

const PROVIDER_WAIT_MS = 30_000;
/** A health check may come while the SDK is still starting. */
const WAIT_AFTER_REQUEST_MS = 3000;
const REQUESTS = 'http.server.request.start';

/** Joins the providers that the app has registered, and those that it will. */
export function register({ expectsProvider = true } = {}): void {
  const kind = processKind();
  if (runsNoApp(kind) || REGISTERED in globalThis) return;
  const setup = resolveSettings();
  if (!setup.settings.enabled) return;
  Reflect.defineProperty(globalThis, REGISTERED, { value: true });
  unmarkSdkVariables();
  expectLateKey();

  const joiner = new Joiner(optionsFor(kind), setup);
  watchRegistrations(joiner);
  reportCrashesByDefault();
  if (kind === 'worker') return;
  whenDataIsExpected(() => standInForSignals(() => void joiner.flush()));
  if (!expectsProvider) return;

  const explainSilence = (): void => {
    if (joiner.hasSeenTracerProvider || (kind === 'installed tool' && !joiner.hasSeenApi)) return;
    if (warnOfSentry(setup.log)) return;
    setup.log.warnOnce(
      `No tracer provider has been registered with @opentelemetry/api, so there are no transactions to report. NodeSDK registers none under OTEL_TRACES_EXPORTER=none or OTEL_SDK_DISABLED=true. Register one, or load ${LIBRARY_NAME}/start in place of register to have an SDK started for you.`,
    );
  };
  afterLoading(systemClock, PROVIDER_WAIT_MS, explainSilence);
  afterFirstRequest(explainSilence);
  onOwnExit(explainSilence);
}

/** Who tries the app by hand makes a request, and presses Ctrl-C long before the full wait is over. */
function afterFirstRequest(callback: () => void): void {
  let timer: NodeJS.Timeout | undefined;
  const onRequest = (): void => {
    // To unsubscribe during a message would make the next subscriber miss it.
    timer ??= setTimeout(() => {
      unsubscribe(REQUESTS, onRequest);
      callback();
    }, WAIT_AFTER_REQUEST_MS).unref();
  };
  subscribe(REQUESTS, onRequest);
}
