// Usage: import.cjs require|import. The API is a peer that the app has loaded anyway.
const { createRequire } = require('node:module');
const { pathToFileURL } = require('node:url');

async function main([how]) {
  const entry = require.resolve('../../dist/cjs/index.js');
  const load = how === 'require' ? require : (path) => import(pathToFileURL(path));
  await load(createRequire(entry).resolve('@opentelemetry/api'));
  const startMs = performance.now();
  await load(entry);
  process.send({ ms: performance.now() - startMs }, () => process.exit());
}

void main(process.argv.slice(2));
