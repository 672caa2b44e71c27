const { Kafka, logLevel } = require('kafkajs');
const { boom, callUpstream, job } = require('./support.cjs');

module.exports = async ({ ports }) => {
  const kafka = new Kafka({ brokers: [`127.0.0.1:${ports.kafka}`], logLevel: logLevel.NOTHING });
  const producer = kafka.producer();
  await producer.connect();
  const send = (topic, ...values) =>
    producer.send({ topic, messages: values.map((value) => ({ key: 'key', value })) });
  await job('send one', () => send('refunds', 's3cret'));
  await job('send two', () => send('orders', 's3cret', 's3cret'));
  await job('send three', () => send('audit', 's3cret', 's3cret', 's3cret'));

  /** Runs a consumer until it has dealt with one batch. */
  const consume = async (topic, handlers) => {
    const retry = { retries: 0, restartOnFailure: async () => false };
    const consumer = kafka.consumer({ groupId: topic, retry });
    await consumer.subscribe({ topic, fromBeginning: true });
    await new Promise((done) => {
      consumer.on(consumer.events.END_BATCH_PROCESS, done);
      consumer.on(consumer.events.CRASH, done);
      consumer.run(handlers);
    });
    await consumer.disconnect();
  };
  await consume('orders', { eachMessage: () => callUpstream(ports) });
  await consume('audit', { eachBatch: () => callUpstream(ports) });
  await consume('refunds', { eachMessage: async () => boom() });
};
