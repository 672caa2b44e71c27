import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { launch, printTable, target } from '../harness.mjs';
import { ask, Service } from '../real-app/service.mjs';

const APPS = {
  http: 'Express 5 with an outgoing call',
  pg: 'Express 5 with pg and pino',
};

/** What must arrive of each subject: the share of requests that it exports, and that it counts. */
const SUBJECTS = {
  bare: {},
  'otlp-tenth': { exported: 0.1 },
  'signal-floor': {},
  floor: {},
  start: { counted: 1 },
  'start-quiet': { counted: 1 },
  'otlp-full': { exported: 1 },
  'otlp-recorded': { exported: 0.1 },
  register: { exported: 0.1, counted: 1 },
  'register-quiet': { exported: 0.1, counted: 1 },
  agent: { counted: 1 },
};

/**
 * Subjects that run together, beside a floor of their own. With more, each would get so few
 * requests that its timers outweigh them. A ratio is a subject, its base, and any limit on it.
 */
const GROUPS = [
  {
    subjects: ['start', 'start-quiet', 'otlp-tenth', 'otlp-full'],
    ratios: [
      ['start', 'floor', 1.05],
      ['start', 'otlp-full', 0.8],
      ['start', 'otlp-tenth'],
      ['start-quiet', 'otlp-full'],
    ],
  },
  {
    subjects: ['register', 'register-quiet', 'otlp-recorded'],
    ratios: [
      ['register', 'otlp-recorded', 1.15],
      ['register-quiet', 'otlp-recorded'],
    ],
  },
  { subjects: ['bare', 'signal-floor', 'agent'], ratios: [] },
];

/** V8 optimises a function that runs once a request only after thousands of them. */
const WARM_UP_REQUESTS = 10_000;
/** These outlast the event harvest that still holds the warm-up's data. */
const SETTLING_TURNS = 4;
/** A turn is short, so that the machine's changes of speed fall on all subjects alike. */
const TURN_REQUESTS = 200;
/** Five rounds are two whole periods of the slowest harvest, and of OTLP's metric export. */
const ROUND_MS = 24_000;

/** Gives each service a turn, in an order that changes so that none always follows the same one. */
async function takeTurns(services) {
  const waiting = [...services];
  while (waiting.length > 0) {
    const [service] = waiting.splice(Math.floor(Math.random() * waiting.length), 1);
    await service.serve(TURN_REQUESTS);
  }
}

/** Readings of each subject, before and after each round. Work between its turns is in them too. */
async function measure(services, rounds) {
  await Promise.all(services.map((service) => service.serve(WARM_UP_REQUESTS)));
  for (let turn = 0; turn < SETTLING_TURNS; turn++) await takeTurns(services);
  const readings = Object.fromEntries(services.map(({ subject }) => [subject, []]));
  const startMs = performance.now();
  for (let round = 0; round <= rounds; round++) {
    while (performance.now() < startMs + round * ROUND_MS) await takeTurns(services);
    for (const service of services) readings[service.subject].push(await service.usage());
  }
  return readings;
}

async function checkDelivery(service, backends) {
  const { subject, requests } = service;
  await service.finish();
  for (const [how, count] of Object.entries(await ask(backends, subject))) {
    const share = SUBJECTS[subject][how] ?? 0;
    // Five standard deviations of a sample, which is nothing for a share of 0 or 1.
    const slack = 5 * Math.sqrt(requests * share * (1 - share));
    assert.ok(
      Math.abs(count - requests * share) <= slack,
      `${subject} ${how} ${count} of ${requests} requests`,
    );
  }
}

async function runApp(app, subjects, rounds) {
  // A server that always had the machine would spread the same samples over that many more requests.
  const backends = await launch('real-app/backends.cjs', [1 / subjects.length]);
  const services = [];
  try {
    const { quiet, busy } = backends.message;
    for (const subject of subjects)
      services.push(await Service.start(subject, app, subject.endsWith('-quiet') ? quiet : busy));
    const readings = await measure(services, rounds);
    for (const service of services) await checkDelivery(service, backends);
    return readings;
  } finally {
    await Promise.all(services.map((service) => service.stop()));
    backends.child.disconnect();
  }
}

/** CPU µs a request, over all rounds and in each. */
function costOf(readings) {
  const between = (from, to) => (to.cpuMicros - from.cpuMicros) / (to.requests - from.requests);
  return {
    overall: between(readings[0], readings.at(-1)),
    rounds: readings.slice(1).map((to, index) => between(readings[index], to)),
  };
}

function ratioOf(cost, base) {
  return {
    overall: cost.overall / base.overall,
    rounds: cost.rounds.map((micros, index) => micros / base.rounds[index]),
  };
}

function withSpread({ overall, rounds }, digits) {
  const [least, most] = [Math.min, Math.max].map((end) => end(...rounds).toFixed(digits));
  return `${overall.toFixed(digits)} (${least} to ${most})`;
}

function report(title, readings, ratios, rounds) {
  const ratio = (subject, base) => ratioOf(costOf(readings[subject]), costOf(readings[base]));
  const requests = readings.floor.at(-1).requests - readings.floor[0].requests;
  const perSecond = (1000 * requests) / (rounds * ROUND_MS);
  printTable(
    `${title}: ${requests} requests each, ${perSecond.toFixed(0)} a second; the rounds' range in brackets`,
    ['subject', 'CPU µs a request', 'times the floor', 'RSS MB'],
    Object.entries(readings).map(([subject, own]) => [
      subject,
      withSpread(costOf(own), 0),
      withSpread(ratio(subject, 'floor'), 2),
      Math.max(...own.map(({ rssMB }) => rssMB)).toFixed(0),
    ]),
  );
  for (const [subject, base, limit] of ratios) {
    const figure = ratio(subject, base);
    if (limit === undefined)
      console.log(`       ${subject} against ${base}: ${withSpread(figure, 2)}`);
    else
      target(
        `${subject} at most ${limit} times ${base} in every round`,
        withSpread(figure, 2),
        Math.max(...figure.rounds) <= limit,
      );
  }
}

export async function realApp({ rounds }) {
  const bridgeIn = (folder) =>
    new URL(`../${folder}/node_modules/otel-newrelic-bridge`, import.meta.url);
  cpSync(bridgeIn('.'), bridgeIn('real-app'), { recursive: true });
  for (const [app, title] of Object.entries(APPS))
    for (const { subjects, ratios } of GROUPS)
      report(title, await runApp(app, ['floor', ...subjects], rounds), ratios, rounds);
}
