const { setTimeout } = require('node:timers/promises');
const { boom, callUpstream, listen } = require('./support.cjs');

module.exports = ({ ports, load }) => {
  const express = load('express');
  const orders = express.Router();
  orders.get('/', (_request, response) => response.send('all'));
  orders.get('/:order', (_request, response) => response.send('one'));
  const api = express.Router();
  api.use('/shops/:shop/orders', orders);

  const app = express().set('env', 'test');
  app.use(express.json());
  app.use(async (request, response, next) => {
    // On a busy machine the SDK can misplace a span by more than a quick request lasts.
    await setTimeout(100);
    if (request.path.startsWith('/files/')) response.send('file');
    else next();
  });
  app.use('/assets', (_request, response) => response.send('asset'));
  app.use('/api', api);
  app.get('/', (_request, response) => response.send('home'));
  app.get('/users/:id', async (_request, response) => response.send(await callUpstream(ports)));
  app.get('/gone/:id', (_request, response) => response.sendStatus(404));
  app.get('/boom', boom);
  return listen(app);
};
