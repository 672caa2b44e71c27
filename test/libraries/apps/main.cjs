// The child process: sets up OpenTelemetry as an app would, then starts one of the apps here.
const { createRequire } = require('node:module');
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { BatchSpanProcessor, NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

const { app, bridge, generation, verbose, disabled, ports } = JSON.parse(process.argv[2]);
const { NewRelicSpanExporter, NewRelicSpanProcessor } = require(bridge);

// With no thresholds, every statement and the slowest tree are sent, and so can leak.
const options = {
  hostname: 'this-host',
  awsAccountId: '123456789012',
  slowSql: { thresholdMs: 0, maxSamples: 100 },
  transactionTracer: { thresholdSeconds: 0 },
};
const provider = new NodeTracerProvider({
  spanProcessors: [
    new NewRelicSpanProcessor({ ...options, appName: 'processor' }),
    new BatchSpanProcessor(new NewRelicSpanExporter({ ...options, appName: 'exporter' }), {
      maxQueueSize: 100_000,
      maxExportBatchSize: 7,
    }),
  ],
});
provider.register();

const enhanced = { enhancedDatabaseReporting: true };
const withArguments = { dbStatementSerializer: (...command) => command.flat().join(' ') };
const headers = { requestHeaders: ['authorization', 'referer'] };
const VERBOSE = {
  pg: { ...enhanced, addSqlCommenterCommentToQueries: true },
  mongodb: enhanced,
  mongoose: { dbStatementSerializer: (_operation, payload) => JSON.stringify(payload) },
  ioredis: { ...withArguments, requireParentSpan: false },
  redis: withArguments,
  graphql: { allowValues: true },
  grpc: {
    metadataToSpanAttributes: {
      client: { requestMetadata: ['authorization'] },
      server: { requestMetadata: ['authorization'] },
    },
  },
  http: { headersToSpanAttributes: { client: headers, server: headers } },
  'aws-sdk': { dynamoDBStatementSerializer: (_operation, input) => JSON.stringify(input) },
};
const configs = Object.entries({
  ...(verbose && VERBOSE),
  ...Object.fromEntries(disabled.map((name) => [name, { enabled: false }])),
}).map(([name, config]) => [`@opentelemetry/instrumentation-${name}`, config]);

const load =
  generation === 'previous' ? createRequire(require.resolve('previous/package.json')) : require;
const { getNodeAutoInstrumentations } = load('@opentelemetry/auto-instrumentations-node');
registerInstrumentations({
  instrumentations: getNodeAutoInstrumentations(Object.fromEntries(configs)),
});

process.once('disconnect', () => process.exit(1));
process.once('message', async () => {
  await provider.shutdown();
  process.exit(0);
});
require(`./${app}.cjs`)({ ports, load, generation }).then((port) => process.send({ port }));
