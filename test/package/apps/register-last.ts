// By the time that register loads, the providers and the HTTP instruments exist.
import { main } from './own-sdk.js';
import 'otel-newrelic-bridge/register';
import { addTransactionAttributes } from 'otel-newrelic-bridge';

void main(() => addTransactionAttributes({ tenant: 'a' }));
