// One of these subjects is not Node, so both are measured through Linux's /proc.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startGateway } from '../../test/gateway/collector/gateway.mjs';
import { buildOtelcol, startOtelcol } from '../../test/gateway/collector/otelcol.mjs';
import { printTable, target } from '../harness.mjs';
import { exportMaker, requestsIn } from '../gateway/load.mjs';
import { sendAll } from '../gateway/send.mjs';

/** The whole requests that fit in the SDKs' batch of 512. */
const FULL_EXPORT = 510;
const SPANS_A_ROUND = 400 * FULL_EXPORT;
/** A gateway runs for weeks, and V8 compiles it during the first of these. */
const WARM_UP_ROUNDS = 2;
const SMALL_EXPORT = 60;
/** The first tenth of a run opens every instance, and has more spans than the buffer holds. */
const MEMORY_RUNS = [
  { instances: 10, firstSpans: 16_000 * SMALL_EXPORT },
  { instances: 2000, firstSpans: 4000 * SMALL_EXPORT },
];
const MAX_GROWTH = 1.25;

const FORWARD = fileURLToPath(new URL('../gateway/forward.yaml', import.meta.url));
const MICROS_PER_TICK = 10_000;

/** Where a process's `stat` has user and system time, on all threads. */
const TIMES = { own: 11, endedChildren: 13 };

function cpuMicros(pid, whose) {
  const fieldsAfterName = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  const [user, system] = fieldsAfterName.slice(TIMES[whose]).map(Number);
  return (user + system) * MICROS_PER_TICK;
}

const peakMB = ({ child }) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;

/** Lets it send what it holds, and gives the CPU of its whole life. */
async function stop({ child, exited, log }) {
  const beforeMicros = cpuMicros('self', 'endedChildren');
  child.kill('SIGTERM');
  assert.equal((await exited)[0], 0, log());
  return cpuMicros('self', 'endedChildren') - beforeMicros;
}

async function withProcess(starting, work) {
  const started = await starting;
  try {
    return await work(started);
  } finally {
    started.child.kill('SIGKILL');
  }
}

const added = (a, b) => Object.fromEntries(Object.keys(a).map((key) => [key, a[key] + b[key]]));

function assertCounted({ transactions, queries }, spans) {
  assert.equal(transactions, requestsIn(spans), 'the gateway must count every request');
  assert.equal(queries, 3 * requestsIn(spans), 'the gateway must count every query');
}

/** Both live through all the rounds, as they would in service, and are loaded in turn. */
function compareOver(protocol, roundsOfExports, { env, received }) {
  const spans = roundsOfExports.length * SPANS_A_ROUND;
  return withProcess(startOtelcol(FORWARD, env), (collector) =>
    withProcess(startGateway(env), async (gateway) => {
      const warmUpMicros = new Map();
      for (const [round, exports] of roundsOfExports.entries()) {
        for (const subject of [collector, gateway]) {
          if (round === WARM_UP_ROUNDS)
            warmUpMicros.set(subject, cpuMicros(subject.child.pid, 'own'));
          await sendAll(exports, protocol, subject.ports);
        }
      }

      const measure = async (subject) => {
        const peak = peakMB(subject);
        const micros = await stop(subject);
        return {
          peakMB: peak,
          wholeLife: micros / spans,
          warm: (micros - warmUpMicros.get(subject)) / (spans - WARM_UP_ROUNDS * SPANS_A_ROUND),
        };
      };
      // A Collector that is stopped with a batch still on its way may drop it.
      let counts = await received();
      for (let tries = 0; counts.forwardedSpans < spans && tries < 30; tries++)
        counts = added(counts, await delay(1000).then(received));
      const results = { collector: await measure(collector), gateway: await measure(gateway) };
      counts = added(counts, await received());
      assert.equal(counts.forwardedSpans, spans, 'the Collector must forward every span');
      assertCounted(counts, spans);
      return results;
    }),
  );
}

async function cpu({ rounds, ...sink }) {
  const makeExports = await exportMaker(FULL_EXPORT);
  const roundsOfExports = Array.from({ length: WARM_UP_ROUNDS + rounds }, () => [
    ...makeExports(SPANS_A_ROUND, 10),
  ]);
  const results = [];
  for (const protocol of ['grpc', 'http'])
    results.push({ protocol, ...(await compareOver(protocol, roundsOfExports, sink)) });

  printTable(
    `CPU µs a span (with start-up and warm-up; peak RSS MB), over ${rounds * SPANS_A_ROUND} spans from 10 instances`,
    ['received over', 'Collector', 'gateway'],
    results.map(({ protocol, collector, gateway }) => [
      protocol,
      ...[collector, gateway].map(
        (it) => `${it.warm.toFixed(2)} (${it.wholeLife.toFixed(2)}; ${it.peakMB.toFixed(0)})`,
      ),
    ]),
  );
  for (const { protocol, collector, gateway } of results) {
    const ratio = gateway.warm / collector.warm;
    const description = `at most 1.5 times the Collector's CPU over ${protocol}`;
    target(description, `${ratio.toFixed(2)} times`, ratio <= 1.5);
  }
}

async function memory({ env, received }) {
  const makeExports = await exportMaker(SMALL_EXPORT);
  const results = [];
  for (const { instances, firstSpans } of MEMORY_RUNS) {
    await withProcess(startGateway(env, ['--drain-seconds', '120']), async (gateway) => {
      const peakAfterTenths = async (tenths) => {
        await sendAll(makeExports(tenths * firstSpans, instances), 'http', gateway.ports);
        return peakMB(gateway);
      };
      const earlyMB = await peakAfterTenths(0.25);
      const firstMB = await peakAfterTenths(0.75);
      const halfMB = await peakAfterTenths(4);
      const lastMB = await peakAfterTenths(5);
      const micros = (await stop(gateway)) / (10 * firstSpans);
      assertCounted(await received(), 10 * firstSpans);
      results.push({ instances, spans: 10 * firstSpans, earlyMB, firstMB, halfMB, lastMB, micros });
    });
  }

  printTable(
    "The gateway's peak RSS, MB",
    [
      'instances',
      'spans',
      'after a fortieth',
      'after a tenth',
      'after half',
      'after all',
      'CPU µs a span',
    ],
    results.map(({ instances, spans, earlyMB, firstMB, halfMB, lastMB, micros }) => [
      instances,
      spans,
      earlyMB.toFixed(0),
      firstMB.toFixed(0),
      halfMB.toFixed(0),
      lastMB.toFixed(0),
      micros.toFixed(2),
    ]),
  );
  for (const { instances, firstMB, lastMB } of results) {
    const growth = lastMB / firstMB;
    const description = `ten times the spans of ${instances} instances take at most ${MAX_GROWTH} times the memory`;
    target(description, `${growth.toFixed(2)} times`, growth <= MAX_GROWTH);
  }
}

export async function gateway(sink) {
  assert.equal(process.platform, 'linux', 'the gateway section needs Linux');
  await buildOtelcol();
  await cpu(sink);
  await memory(sink);
}
