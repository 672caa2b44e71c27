/* eslint-disable @typescript-eslint/no-require-imports -- a preload must be done when it returns */
import type * as Auto from '@opentelemetry/auto-instrumentations-node';
import type * as Sdk from '@opentelemetry/sdk-node';
import { resolveSettings } from '../config/resolve';
import { createBridge } from '../otel/create-bridge';
import { firstLineOf } from '../otel/peers';
import type { Log } from '../support/log';
import { optionsFor, processKind } from './process-kind';
import { register } from './register';
import { hasTracerProvider } from './watch';

// For an app with no SDK of its own: starts one that exports to New Relic and nowhere else.

function start(): void {
  const kind = processKind();
  if (kind === 'package manager' || hasTracerProvider()) return;
  const { settings, log } = resolveSettings();
  if (!settings.enabled) return;
  try {
    const { NodeSDK } = require('@opentelemetry/sdk-node') as typeof Sdk;
    const bridge = createBridge(optionsFor(kind));
    // Without the empty list, an SDK that gets no reader from the bridge would export OTLP.
    const { metricReaders } = bridge;
    new NodeSDK({ ...bridge, metricReaders, instrumentations: instrumentations(log) }).start();
  } catch (error) {
    log.error(
      `Cannot start the OpenTelemetry SDK (${firstLineOf(error)}). It needs @opentelemetry/sdk-node.`,
    );
  }
}

function instrumentations(log: Log): ReturnType<typeof Auto.getNodeAutoInstrumentations> {
  try {
    const auto = require('@opentelemetry/auto-instrumentations-node') as typeof Auto;
    return auto.getNodeAutoInstrumentations();
  } catch (error) {
    log.warn(
      `Only spans that the app makes itself are reported: @opentelemetry/auto-instrumentations-node could not be loaded (${firstLineOf(error)}).`,
    );
    return [];
  }
}

start();
register();
