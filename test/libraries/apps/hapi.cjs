const Hapi = require('@hapi/hapi');
const { boom, callUpstream } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const server = Hapi.server({ port: 0, host: '127.0.0.1', debug: false });
  const get = (path, handler) => ({ method: 'GET', path, handler });
  server.ext('onPreAuth', (_request, h) => h.continue);
  server.route([
    get('/users/{id}', () => callUpstream(ports)),
    get('/gone/{id}', (_request, h) => h.response('gone').code(404)),
    get('/boom', boom),
  ]);
  await server.register({
    name: 'orders',
    register: (api) => api.route(get('/api/shops/{shop}/orders/{order}', () => 'one')),
  });
  await server.start();
  return server.info.port;
};
