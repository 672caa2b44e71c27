const { NewRelicSpanProcessor } = require('otel-newrelic-bridge');

const [how] = process.argv.slice(2);
const processor = new NewRelicSpanProcessor({ errorCollector: { uncaughtExceptions: true } });

if (how === 'handled') {
  process.on('uncaughtException', () => {
    process.exitCode = 7;
    void processor.shutdown();
  });
} else {
  setInterval(() => {}, 1000);
}

if (how === 'exit') setImmediate(() => process.exit(0));

if (how === 'rejection') void Promise.reject(new RangeError('out of stock'));
else throw new RangeError('out of stock');
