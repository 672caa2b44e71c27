// Usage: express.cjs SUBJECT. Serves until the parent disconnects.
const subjects = require('../subjects.cjs');

/** The agent brings its own instrumentation of these two. */
function instrument(api) {
  const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
  const { registerInstrumentations } = require('@opentelemetry/instrumentation');
  const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
  const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
  api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  registerInstrumentations({
    instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()],
  });
}

async function main([name]) {
  const { api } = await subjects[name]();
  if (name !== 'agent') instrument(api);
  const express = require('express');
  const tracer = api.trace.getTracer('bench');
  const attributes = {
    'db.system.name': 'postgresql',
    'server.address': 'db.internal',
    'server.port': 5432,
    'db.query.text': 'SELECT id, name FROM users WHERE id = $1',
  };

  const app = express().use(express.json());
  app.get('/users/:id', (request, response) => {
    tracer.startSpan('pg.query', { kind: api.SpanKind.CLIENT, attributes }).end();
    response.json({ id: request.params.id, name: 'Ada' });
  });
  const server = app.listen(0, '127.0.0.1', () => process.send({ port: server.address().port }));
  process.on('disconnect', () => process.exit());
}

void main(process.argv.slice(2));
