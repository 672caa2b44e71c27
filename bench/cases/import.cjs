// Usage: import.cjs require|import API_BY. The API is a peer that the app has loaded anyway.
const loaders = { require, import: (name) => import(name) };

async function main([how, apiBy]) {
  await loaders[apiBy]('@opentelemetry/api');
  // So that starting Node's ESM loader is not counted.
  await loaders[how]('@opentelemetry/api');
  const startMs = performance.now();
  await loaders[how]('otel-newrelic-bridge');
  process.send({ ms: performance.now() - startMs }, () => process.exit());
}

void main(process.argv.slice(2));
