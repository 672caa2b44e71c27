// Pipes JSON Lines into `nr-bridge translate` and reports its peak resident memory.
// Usage, after npm run build:js:
//   node bench/translate-memory.mjs [megabytes] [pairs of services] [--whole]
//   node bench/translate-memory.mjs --one-trace SPANS [--whole]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const LIMIT_MB = 300;
const TIMEOUT_MS = 15 * 60_000;
/** The recording has 9 SERVER spans, a consumer and a job, in two services. */
const TRANSACTIONS_PER_COPY = 11;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'one-trace': { type: 'string' }, whole: { type: 'boolean' } },
});
const [megabytes = 1000, servicePairs = 1] = positionals.map(Number);
const traceSpans = Number(flags['one-trace'] ?? 0);
const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));
const recording = readFileSync(
  pathOf('../test/fixtures/corpus/shop-stable-semconv.traces.jsonl'),
  'utf8',
);

// Split where the first eight digits of each id stand, so that each copy can have its own.
const parts = recording.split(/(?<="(?:traceId|spanId|parentSpanId)":")[\da-f]{8}/);
const copies = Math.ceil((megabytes * 1e6) / recording.length);

function* copiesOfRecording() {
  for (let copy = 0; copy < copies; copy++) {
    const lines = parts.join(copy.toString(16).padStart(8, '0'));
    const suffix = servicePairs > 1 ? `-${copy % servicePairs}` : '';
    yield lines.replace(/(?<="service\.name","value":\{"stringValue":"\w+)"/g, `${suffix}"`);
  }
}

/** One of the recording's queries over and over, and last the span that they are all under. */
function* oneTrace() {
  const spans = recording
    .trim()
    .split('\n')
    .flatMap((line) => JSON.parse(line).resourceSpans)
    .flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans));
  const query = spans.findLast(({ name }) => name.startsWith('pg.query'));
  const root = { ...query, name: 'import', kind: 1, parentSpanId: undefined, attributes: [] };
  const lineOf = (span) =>
    `${JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans: [span] }] }] })}\n`;
  for (let id = 1; id < traceSpans; id++)
    yield lineOf({
      ...query,
      spanId: id.toString(16).padStart(16, '0'),
      parentSpanId: root.spanId,
    });
  yield lineOf(root);
}

let inputBytes = 0;
function* input() {
  for (const lines of traceSpans ? oneTrace() : copiesOfRecording()) {
    inputBytes += lines.length;
    yield lines;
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
    ...[pathOf('../dist/esm/cli.mjs'), 'translate', ...(flags.whole ? ['--whole'] : [])],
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
const expected = traceSpans ? 1 : copies * TRANSACTIONS_PER_COPY;
console.log(`input         ${(inputBytes / 1e6).toFixed(0)} MB`);
console.log(`transactions  ${transactions} of ${expected}`);
console.log(`time          ${((performance.now() - startMs) / 1000).toFixed(0)} s`);
console.log(`peak RSS      ${peakMb.toFixed(0)} MB (limit ${LIMIT_MB})`);
if (exitCode !== 0 || transactions !== expected || (peakMb >= LIMIT_MB && !flags.whole))
  process.exitCode = 1;
