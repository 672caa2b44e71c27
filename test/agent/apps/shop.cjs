// An ordinary Express app, which knows nothing of what monitors it.
'use strict';
const http = require('node:http');
const express = require('express');
const { Pool } = require('pg');

const { DATABASE_URL, STOCK_URL } = process.env;
const pool = new Pool({ connectionString: DATABASE_URL, max: 1 });

const users = express.Router();
users.get('/', async function listUsers(_request, response) {
  response.json((await pool.query('SELECT * FROM users ORDER BY id LIMIT 20')).rows);
});
users.get('/:id', async function showUser(request, response) {
  const { rows } = await pool.query('SELECT * FROM users WHERE id = $1', [request.params.id]);
  if (rows.length === 0) response.status(404).json({ error: 'no such user' });
  else response.json(rows[0]);
});
users.delete('/:id/orders', async function clearOrders(request, response) {
  await pool.query(`DELETE FROM orders WHERE user_id = ${Number(request.params.id)}`);
  response.status(204).end();
});

const orders = express.Router();
orders.post('/', async function placeOrder(request, response) {
  const { userId, item } = request.body;
  if (!item) return response.status(422).json({ error: 'an order needs an item' });
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    await client.query('INSERT INTO orders (user_id, item) VALUES ($1, $2)', [userId, item]);
    await client.query('UPDATE users SET order_count = order_count + 1 WHERE id = $1', [userId]);
    await client.query('COMMIT');
  } finally {
    client.release();
  }
  response.status(201).end();
});

const api = express.Router();
api.use('/users', users);
api.use('/orders', orders);

const app = express();
app.use(express.json());
app.use('/api/v1', api);
app.get('/', function home(_request, response) {
  response.send('shop');
});
app.get('/stock/:item', async function showStock(request, response) {
  response.send(await (await fetch(`${STOCK_URL}/stock?item=${request.params.item}`)).text());
});
app.get('/prices', function showPrices(_request, response) {
  http.get(`${STOCK_URL}/prices`, (prices) => prices.pipe(response));
});
app.get('/supplier', async function askSupplier(_request, response) {
  const reply = await fetch(`${STOCK_URL}/down`);
  response.json({ isUp: reply.ok, said: await reply.text() });
});
app.get('/report', async function showReport() {
  await pool.query('SELECT total FROM missing_table');
});
app.get('/crash', function crash() {
  throw new TypeError('a bug');
});
// eslint-disable-next-line no-unused-vars -- Express knows an error handler by its four parameters
app.use(function handleError(error, _request, response, _next) {
  response.status(error.status ?? 500).json({ error: error.message });
});

module.exports = http.createServer(app);
