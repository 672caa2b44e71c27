/* eslint-disable @typescript-eslint/no-require-imports -- a preload must be done when it returns */
import type * as Auto from '@opentelemetry/auto-instrumentations-node';
import type * as Sdk from '@opentelemetry/sdk-node';
import { expectLateKey } from '../app/library/late-key';
import { resolveGroup, resolveSettings, type LocalSetup } from '../config/resolve';
import type { BridgeOptions, Settings } from '../config/settings';
import { createBridge, type Bridge } from '../otel/setup/create-bridge';
import { firstLineOf, loadFromApp } from '../otel/setup/peers';
import { isSdkDisabled } from '../otel/setup/sdk-environment';
import type { Log } from '../support/log';
import { installCommand } from './install-command';
import { chooseInstrumentations, type Instrumentations } from './instrumentations';
import { hasOwnLoaderHook, registerLoaderHook } from './loader-hook';
import { unmarkSdkVariables } from './marked-variables';
import { optionsFor, processKind, runsNoApp } from './process-kind';
import { bindQuickly } from './quick-bind';
import { register } from './register';
import { REGISTER_DEFINITIONS, type RegisterSettings } from './settings';
import { contextManager } from './shared-context';
import { hasTracerProvider } from './watch';

export interface StartedSdk {
  readonly sdk: Sdk.NodeSDK;
  readonly bridge: Bridge;
  readonly instrumentations: Instrumentations;
}

/** Joins the app's SDK. If there is none, starts one that exports to New Relic alone, and returns it. */
export function startOrJoin(): StartedSdk | undefined {
  const kind = processKind();
  if (runsNoApp(kind) || isSdkDisabled(process.env)) return undefined;
  const { settings, log } = resolveSettings();
  if (!settings.enabled) return undefined;
  unmarkSdkVariables();
  expectLateKey();
  const started = hasTracerProvider() ? undefined : startSdk(optionsFor(kind), { settings, log });
  // If no SDK could be started, that has been said already.
  register({ expectsProvider: false });
  return started;
}

function startSdk(options: BridgeOptions, { settings, log }: LocalSetup): StartedSdk | undefined {
  const own = resolveGroup(REGISTER_DEFINITIONS, undefined, process.env, log);
  const needsHook = own.loaderHook && !hasOwnLoaderHook();
  try {
    const { NodeSDK } = loadNodeSdk();
    const bridge = createBridge(options);
    const instrumentations = instrumentationsOrNone(settings, own, log);
    // Without the empty list, an SDK that gets no reader from the bridge would export OTLP.
    const { metricReaders } = bridge;
    const sdk = new NodeSDK({ ...bridge, metricReaders, instrumentations });
    const before = contextManager();
    sdk.start();
    // One that the app has registered is left as it is.
    const manager = contextManager();
    if (manager && manager !== before) bindQuickly(manager);
    if (needsHook) registerLoaderHook(instrumentations, log);
    return { sdk, bridge, instrumentations };
  } catch (error) {
    log.error(
      `Cannot start the OpenTelemetry SDK (${reasonOf(error)}), so nothing is reported. Run: ${installCommand()}`,
    );
    return undefined;
  }
}

function instrumentationsOrNone(
  settings: Settings,
  own: RegisterSettings,
  log: Log,
): Instrumentations {
  try {
    return chooseInstrumentations(loadAutoInstrumentations(), settings, own);
  } catch (error) {
    log.warn(
      `Only spans that the app makes itself are reported: the instrumentations could not be loaded (${reasonOf(error)}). Run: ${installCommand()}`,
    );
    return [];
  }
}

const reasonOf = (error: unknown): string =>
  firstLineOf((error instanceof Error ? error.cause : undefined) ?? error);

// These two are not in peers.ts, or every bundle of the library would take them in.

function loadNodeSdk(): typeof Sdk {
  try {
    return require('@opentelemetry/sdk-node') as typeof Sdk;
  } catch (error) {
    return loadFromApp(error, 'sdk-node') as typeof Sdk;
  }
}

function loadAutoInstrumentations(): typeof Auto {
  try {
    return require('@opentelemetry/auto-instrumentations-node') as typeof Auto;
  } catch (error) {
    return loadFromApp(error, 'auto-instrumentations-node') as typeof Auto;
  }
}
