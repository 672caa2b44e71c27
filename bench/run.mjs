// Usage: npm run bench [-- SECTION... --rounds N]. docs/performance.md gives the method.
import assert from 'node:assert/strict';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import autocannon from 'autocannon';
import { installBridge, launch, medians, printTable, target, withSink } from './harness.mjs';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
});
const rounds = Number(values.rounds);
const REQUESTS = 50_000;
const SUBJECTS = ['floor', 'otlp', 'agent', 'bridge'];

async function spans({ run }) {
  const results = await medians(SUBJECTS, rounds, async (subject) => {
    const result = await run('spans.cjs', subject, 'requests', REQUESTS);
    if (subject === 'agent' || subject === 'bridge')
      assert.equal(result.transactions, REQUESTS, `${subject} must count every request`);
    return result;
  });
  const { floor, otlp, agent, bridge } = results;
  const cpu = (result) => result.cpuMicrosPerSpan;
  printTable(
    `${REQUESTS} requests of six spans`,
    ['subject', 'CPU µs a span', 'times the floor', 'peak RSS MB', 'sent MB'],
    Object.entries(results).map(([name, result]) => [
      name,
      cpu(result).toFixed(2),
      (cpu(result) / cpu(floor)).toFixed(2),
      result.peakMB.toFixed(0),
      (result.bytes / 1e6).toFixed(2),
    ]),
  );
  target(
    "at most 1/3 of OTLP's CPU",
    `1/${(cpu(otlp) / cpu(bridge)).toFixed(2)}`,
    cpu(bridge) * 3 <= cpu(otlp),
  );
  target(
    "at most 1/8 of the agent's CPU",
    `1/${(cpu(agent) / cpu(bridge)).toFixed(2)}`,
    cpu(bridge) * 8 <= cpu(agent),
  );
  target(
    'at most 60 MB above the floor',
    `${(bridge.peakMB - floor.peakMB).toFixed(0)} MB`,
    bridge.peakMB - floor.peakMB <= 60,
  );
}

async function scale({ run }) {
  const rows = [];
  for (const [shape, count] of [
    ['requests', REQUESTS * 10],
    ['wide', 50_000],
    ['wide', 100_000],
    ['deep', 50_000],
    ['deep', 100_000],
  ]) {
    const { floor, bridge } = await medians(['floor', 'bridge'], rounds, (subject) =>
      run('spans.cjs', subject, shape, count),
    );
    assert.equal(bridge.transactions, shape === 'requests' ? count : 1);
    const added = bridge.cpuMicrosPerSpan - floor.cpuMicrosPerSpan;
    rows.push([
      `${count} ${shape}`,
      ...[floor.cpuMicrosPerSpan, bridge.cpuMicrosPerSpan, added].map((micros) =>
        micros.toFixed(2),
      ),
      bridge.peakMB.toFixed(0),
    ]);
  }
  printTable(
    'CPU µs a span as the load grows',
    ['workload', 'floor', 'bridge', 'added', 'peak RSS MB'],
    rows,
  );
}

async function stall() {
  const { bridge } = await withSink('local-limits', ({ run }) =>
    medians(['bridge'], rounds, () => run('stall.cjs')),
  );
  const row = (clock) =>
    ['connect', 'first', 'later'].map((phase) => bridge[phase + clock].toFixed(1));
  printTable(
    'Longest event-loop stall, ms',
    ['clock', 'connect', 'first full harvest', 'later full harvest'],
    [
      ['wall', ...row('WallMs')],
      ["main thread's CPU", ...row('CpuMs')],
    ],
  );
  const worstMs = Math.max(bridge.firstWallMs, bridge.laterWallMs);
  target('a harvest stalls under 10 ms', `${worstMs.toFixed(1)} ms`, worstMs < 10);
}

async function importTime({ run }) {
  const results = await medians(['require', 'import'], rounds, (how) =>
    run('import.cjs', how, 'require'),
  );
  console.log();
  for (const [how, { ms }] of Object.entries(results))
    target(`${how} takes under 30 ms`, `${ms.toFixed(1)} ms`, ms < 30);
  const { esm } = await medians(['esm'], rounds, () => run('import.cjs', 'import', 'import'));
  console.log(`       import, with the API's CommonJS build to load too: ${esm.ms.toFixed(1)} ms`);
}

async function metrics({ run }) {
  for (const sets of ['shared', 'distinct']) {
    const results = await medians(['otlp', 'http', 'harvest'], rounds, async (name) => {
      const result = await run('metrics.cjs', name, sets);
      assert.deepEqual(result.dropped, {});
      return result;
    });
    printTable(
      `One export of 10,000 series with ${sets} attribute sets`,
      ['exporter', 'CPU ms', 'wall ms', 'CPU ms of the first'],
      Object.entries(results).map(([name, { cpuMs, wallMs, firstCpuMs }]) => [
        name === 'otlp' ? name : `bridge, ${name}`,
        cpuMs.toFixed(1),
        wallMs.toFixed(1),
        firstCpuMs.toFixed(1),
      ]),
    );
    const ratio = results.http.cpuMs / results.otlp.cpuMs;
    target('less CPU than the OTLP exporter', `${ratio.toFixed(2)} times`, ratio < 1);
  }
}

async function express({ env, received }) {
  const results = await medians(SUBJECTS, rounds, async (subject) => {
    const { child, message, exited } = await launch('cases/express.cjs', [subject], env);
    const load = (duration) =>
      autocannon({ url: `http://127.0.0.1:${message.port}/users/1`, connections: 10, duration });
    await load(3);
    const { requests, non2xx, errors } = await load(5);
    child.disconnect();
    await exited;
    await received();
    assert.equal(non2xx + errors, 0);
    return { perSecond: requests.average };
  });
  printTable(
    'An Express app',
    ['subject', 'requests a second', 'of the floor'],
    Object.entries(results).map(([name, { perSecond }]) => [
      name,
      perSecond.toFixed(0),
      `${((100 * perSecond) / results.floor.perSecond).toFixed(0)}%`,
    ]),
  );
}

const sections = { spans, scale, stall, import: importTime, metrics, express };
const chosen = positionals.length > 0 ? positionals : Object.keys(sections);
const unknown = chosen.find((name) => !Object.hasOwn(sections, name));
if (unknown || !(rounds >= 1)) {
  console.error(`Usage: npm run bench -- [${Object.keys(sections).join(' | ')}]... [--rounds N]`);
  process.exit(2);
}

console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}; medians of ${rounds} rounds`,
);
installBridge();
for (const name of chosen) await withSink('server-limits', sections[name]);
