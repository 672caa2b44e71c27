const { createClient } = require('redis');
const { handled, job } = require('./support.cjs');

module.exports = async ({ ports, generation }) => {
  const options = { url: `redis://shop:s3cret@127.0.0.1:${ports.redis}`, disableClientInfo: true };
  const redis = await createClient(options).connect();
  await job('connect', () => createClient(options).connect());
  await job('commands', async () => {
    await redis.set('user:s3cret', 's3cret');
    await redis.get('user:s3cret');
    await redis.sendCommand(['AUTH', 's3cret']);
    await handled(redis.incr('user:s3cret'));
  });
  await job('multi', () => redis.multi().set('s3cret', '1').get('s3cret').exec());
  // The previous instrumentation never ends the spans of a pipeline.
  if (generation === 'previous') return;
  await job('pipeline', () =>
    redis.multi().get('s3cret').get('s3cret').del('s3cret').execAsPipeline(),
  );
};
