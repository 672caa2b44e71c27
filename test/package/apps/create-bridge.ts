import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { NodeSDK } from '@opentelemetry/sdk-node';
import { createBridge } from 'otel-newrelic-bridge';
import { work } from './work.js';

const sdk = new NodeSDK({ ...createBridge(), instrumentations: [new HttpInstrumentation()] });
sdk.start();
void work().then(() => sdk.shutdown());
