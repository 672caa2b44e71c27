// Pipes JSON Lines into `nr-bridge translate` and reports its peak resident memory.
// Usage: npm run build:js && node bench/translate-memory.mjs [megabytes] [pairs of services]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';

const LIMIT_MB = 300;
const TIMEOUT_MS = 15 * 60_000;
/** The recording has 9 SERVER spans, a consumer and a job, in two services. */
const TRANSACTIONS_PER_COPY = 11;

const [megabytes = 1000, servicePairs = 1] = process.argv.slice(2).map(Number);
const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));
const recording = readFileSync(
  pathOf('../test/fixtures/corpus/shop-stable-semconv.traces.jsonl'),
  'utf8',
);

// Split where the first eight digits of each id stand, so that each copy can have its own.
const parts = recording.split(/(?<="(?:traceId|spanId|parentSpanId)":")[\da-f]{8}/);
const copies = Math.ceil((megabytes * 1e6) / recording.length);

function* input() {
  for (let copy = 0; copy < copies; copy++) {
    const lines = parts.join(copy.toString(16).padStart(8, '0'));
    const suffix = servicePairs > 1 ? `-${copy % servicePairs}` : '';
    yield lines.replace(/(?<="service\.name","value":\{"stringValue":"\w+)"/g, `${suffix}"`);
  }
}

async function countTransactions(output) {
  let count = 0;
  for await (const line of createInterface({ input: output })) {
    if (line.slice(0, 100).includes('"analytic_event_data"'))
      count += JSON.parse(line).body.at(-1).length;
  }
  return count;
}

const reportPeak = `data:text/javascript,import { writeSync } from 'node:fs';
process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;
const startMs = performance.now();
const child = spawn(
  process.execPath,
  [
    ...['--require', pathOf('../tools/loopback-only.cjs'), '--import', reportPeak],
    ...[pathOf('../dist/esm/cli.mjs'), 'translate'],
  ],
  { stdio: ['pipe', 'pipe', 'inherit', 'pipe'], timeout: TIMEOUT_MS },
);
const [[exitCode], transactions, peakKib] = await Promise.all([
  once(child, 'close'),
  countTransactions(child.stdout),
  text(child.stdio[3]),
  pipeline(input, child.stdin),
]);

const peakMb = (Number(peakKib) * 1024) / 1e6;
const expected = copies * TRANSACTIONS_PER_COPY;
console.log(`input         ${((copies * recording.length) / 1e6).toFixed(0)} MB`);
console.log(`transactions  ${transactions} of ${expected}`);
console.log(`time          ${((performance.now() - startMs) / 1000).toFixed(0)} s`);
console.log(`peak RSS      ${peakMb.toFixed(0)} MB (limit ${LIMIT_MB})`);
if (exitCode !== 0 || transactions !== expected || peakMb >= LIMIT_MB) process.exitCode = 1;
