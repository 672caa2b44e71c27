const { Router } = require('@koa/router');
const Koa = require('koa');
const { boom, callUpstream, listen } = require('./support.cjs');

module.exports = ({ ports }) => {
  const orders = new Router();
  orders.get('/orders/:order', (context) => (context.body = 'one'));
  const router = new Router();
  router.get('/users/:id', async (context) => (context.body = await callUpstream(ports)));
  router.get('/gone/:id', (context) => context.throw(404));
  router.get('/boom', boom);
  router.use('/api/shops/:shop', orders.routes());

  const app = new Koa();
  app.silent = true;
  app.use(async function timing(_context, next) {
    await next();
  });
  app.use(router.routes()).use(router.allowedMethods());
  return listen(app);
};
