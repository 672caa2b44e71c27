require('reflect-metadata');
const { Controller, Get, Module, NotFoundException } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { boom, callUpstream } = require('./support.cjs');

module.exports = async ({ ports }) => {
  class ShopController {
    user() {
      return callUpstream(ports);
    }
    order() {
      return 'one';
    }
    gone() {
      throw new NotFoundException();
    }
    boom() {
      boom();
    }
  }
  class AppModule {}

  // Decorators are applied by hand, so that the app needs no compiler.
  const routes = {
    user: 'users/:id',
    order: 'api/shops/:shop/orders/:order',
    gone: 'gone/:id',
    boom: 'boom',
  };
  const { prototype } = ShopController;
  for (const [method, path] of Object.entries(routes))
    Get(path)(prototype, method, Object.getOwnPropertyDescriptor(prototype, method));
  Controller()(ShopController);
  Module({ controllers: [ShopController] })(AppModule);

  const app = await NestFactory.create(AppModule, { logger: false });
  const server = await app.listen(0, '127.0.0.1');
  return server.address().port;
};
