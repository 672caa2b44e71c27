// Usage: import.cjs require|import. The API is a peer that the app has loaded anyway.
async function main([how]) {
  const load = how === 'require' ? require : (name) => import(name);
  await load('@opentelemetry/api');
  const startMs = performance.now();
  await load('otel-newrelic-bridge');
  process.send({ ms: performance.now() - startMs }, () => process.exit());
}

void main(process.argv.slice(2));
