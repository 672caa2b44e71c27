const { once } = require('node:events');
const Redis = require('ioredis');
const { handled, job } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const url = `redis://shop:s3cret@127.0.0.1:${ports.redis}`;
  const options = { disableClientInfo: true, enableReadyCheck: false };
  const redis = new Redis(url, options);
  await once(redis, 'ready');
  await job('connect', () => new Redis(url, { ...options, lazyConnect: true }).connect());
  await job('commands', async () => {
    await redis.set('user:s3cret', 's3cret');
    await redis.get('user:s3cret');
    await redis.eval("return 's3cret'", 1, 's3cret');
    await handled(redis.incr('user:s3cret'));
  });
  await job('multi', () => redis.multi().set('s3cret', 1).get('s3cret').exec());
  await job('pipeline', () => redis.pipeline().get('s3cret').get('s3cret').del('s3cret').exec());
  await job(
    'callbacks',
    () => new Promise((done) => redis.get('s3cret', () => redis.del('s3cret', done))),
  );
};
