// The service that the shop calls, so that a trace crosses two apps.
const { sdk } = require('./telemetry.cjs');

const { setTimeout: sleep } = require('node:timers/promises');
const { trace } = require('@opentelemetry/api');
const express = require('express');
const log = require('pino')();

const tracer = trace.getTracer('stock');
const app = express();

app.post('/reservations/:productId', async function reserve(request, response) {
  const warehouse = await tracer.startActiveSpan('choose-warehouse', async (span) => {
    await sleep(8);
    span.end();
    return 'Rotterdam';
  });
  response.status(201).json({ warehouse });
});

const server = app.listen(process.env.PORT, '127.0.0.1', () => {
  log.info({ port: server.address().port }, 'listening');
});

process.once('SIGTERM', () => server.close(() => sdk.shutdown()));
