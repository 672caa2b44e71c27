const { FastifyOtelInstrumentation } = require('@fastify/otel');
const { boom, callUpstream } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const app = require('fastify')();
  await app.register(new FastifyOtelInstrumentation().plugin());
  app.addHook('onRequest', async function authenticate() {});
  app.get('/users/:id', function getUser() {
    return callUpstream(ports);
  });
  app.get('/gone/:id', (_request, reply) => reply.code(404).send('gone'));
  app.get('/boom', boom);
  app.register(async (shop) => shop.get('/orders/:order', async () => 'one'), {
    prefix: '/api/shops/:shop',
  });
  await app.listen({ port: 0, host: '127.0.0.1' });
  return app.server.address().port;
};
