// An ordinary Express app. Nothing in it knows of New Relic.
const { sdk } = require('./telemetry.cjs');

const { metrics, SpanStatusCode, trace } = require('@opentelemetry/api');
const express = require('express');
const { Pool } = require('pg');
const log = require('pino')();

const db = new Pool({ connectionString: process.env.DATABASE_URL, max: 1 });
const tracer = trace.getTracer('shop');
const ordersPlaced = metrics.getMeter('shop').createCounter('shop.orders.placed');
let jobs = Promise.resolve();

const app = express();
app.use(express.json());

app.get('/products/:id', async function showProduct(request, response) {
  const { rows } = await db.query('SELECT * FROM products WHERE id = $1', [request.params.id]);
  // An unknown id makes this throw, which is the demo's error.
  response.json({ name: rows[0].name, price: rows[0].price });
});

app.post('/orders', async function placeOrder(request, response) {
  const { productId, payment } = request.body;
  const { rows } = await db.query('SELECT price FROM products WHERE id = $1', [productId]);
  const reservation = await fetch(
    `${process.env.STOCK_URL}/reservations/${Number(productId)}?token=${process.env.STOCK_TOKEN}`,
    { method: 'POST' },
  );
  const { warehouse } = await reservation.json();
  await db.query('INSERT INTO orders (total, warehouse) VALUES ($1, $2)', [
    rows[0].price,
    warehouse,
  ]);
  ordersPlaced.add(1, { payment });
  log.info({ productId }, 'order placed');
  response.status(201).json({ warehouse });
});

app.get('/sales', async function showSales(request, response) {
  const { rows } = await db.query(
    "SELECT sum(total) FROM orders, pg_sleep(0.3) WHERE warehouse = 'Rotterdam'",
  );
  response.json(rows[0]);
});

app.post('/invoices', function queueInvoices(request, response) {
  jobs = jobs.then(sendInvoices);
  response.sendStatus(202);
});

// A span with no parent becomes a background transaction.
function sendInvoices() {
  return tracer.startActiveSpan('send-invoices', { root: true }, async (span) => {
    try {
      const { rowCount } = await db.query('UPDATE orders SET invoiced = true WHERE NOT invoiced');
      log.info({ invoices: rowCount }, 'invoices sent');
    } catch (error) {
      span.recordException(error);
      span.setStatus({ code: SpanStatusCode.ERROR });
    } finally {
      span.end();
    }
  });
}

// eslint-disable-next-line no-unused-vars -- Express knows an error handler by its four parameters
app.use(function reportFailure(error, request, response, next) {
  log.error(error, 'request failed');
  response.sendStatus(500);
});

const server = app.listen(process.env.PORT, '127.0.0.1', () => {
  log.info({ port: server.address().port }, 'listening');
});

process.once('SIGTERM', () => {
  server.close(async () => {
    await jobs;
    await db.end();
    // This sends whatever the bridge still holds.
    await sdk.shutdown();
  });
});
