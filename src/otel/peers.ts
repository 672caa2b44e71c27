/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Core from '@opentelemetry/core';
import type * as B3 from '@opentelemetry/propagator-b3';
import type * as Metrics from '@opentelemetry/sdk-metrics';
import type * as Trace from '@opentelemetry/sdk-trace-base';
import type { TextMapPropagator } from '@opentelemetry/api';
import { messageOf } from '../support/text';

// The optional peers, loaded on first use. Each needs a `require` of its own, with a literal name,
// directly inside a `try`: that is the form which a bundler follows if it can and forgives if not.

/** Node follows "Cannot find module" with the whole chain of requiring files. */
export const firstLineOf = (error: unknown): string => messageOf(error).replace(/\n.*/s, '');

function missingPeer(name: string, cause: unknown): Error {
  return new Error(
    `${name} could not be loaded (${firstLineOf(cause)}). Install it at the version that your OpenTelemetry SDK uses`,
    { cause },
  );
}

export function loadMetricsSdk(): typeof Metrics {
  try {
    return require('@opentelemetry/sdk-metrics') as typeof Metrics;
  } catch (error) {
    throw missingPeer('@opentelemetry/sdk-metrics', error);
  }
}

export function loadTraceSdk(): typeof Trace {
  try {
    return require('@opentelemetry/sdk-trace') as typeof Trace;
  } catch {
    // Before SDK 2.12 the samplers are in the package below.
  }
  try {
    return require('@opentelemetry/sdk-trace-base') as typeof Trace;
  } catch (error) {
    throw missingPeer('@opentelemetry/sdk-trace (or sdk-trace-base)', error);
  }
}

export function loadCore(): typeof Core {
  try {
    return require('@opentelemetry/core') as typeof Core;
  } catch (error) {
    throw missingPeer('@opentelemetry/core', error);
  }
}

export function loadB3(): typeof B3 {
  try {
    return require('@opentelemetry/propagator-b3') as typeof B3;
  } catch (error) {
    throw missingPeer('@opentelemetry/propagator-b3', error);
  }
}

interface Jaeger {
  readonly JaegerPropagator: new () => TextMapPropagator;
}

export function loadJaeger(): Jaeger {
  try {
    return require('@opentelemetry/propagator-jaeger') as Jaeger;
  } catch (error) {
    throw missingPeer('@opentelemetry/propagator-jaeger', error);
  }
}
