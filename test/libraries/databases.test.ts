import { beforeAll, describe, expect, it } from 'vitest';
import { describeLibrary, job, type Expected } from './checks';
import { build, SET_UPS } from './harness';
import { mongo, mysql, postgres, redis } from './servers/databases';

/** Jobs that each ran once and succeeded. A call is `table/operation`, or an operation alone. */
function jobs(
  product: string,
  callsByJob: Record<string, Record<string, number>>,
  outside = 0,
): Expected {
  const metric = (call: string) =>
    `Datastore/${call.includes('/') ? 'statement' : 'operation'}/${product}/${call}`;
  return {
    transactions: Object.fromEntries(Object.keys(callsByJob).map((name) => [job(name), 1])),
    calls: Object.fromEntries(
      Object.entries(callsByJob)
        .filter(([, calls]) => Object.keys(calls).length > 0)
        .map(([name, calls]) => [
          job(name),
          Object.fromEntries(Object.entries(calls).map(([call, count]) => [metric(call), count])),
        ]),
    ),
    callsOutsideTransactions: { Datastore: outside },
    errors: [],
  };
}

const knexJobs = {
  queries: { 'users/insert': 1, 'users/select': 3, 'users/update': 1, '(subquery)/select': 1 },
  // BEGIN is not among the verbs that the agents know.
  transaction: { other: 1, 'users/delete': 1, commit: 1 },
  failure: { 'missing/select': 1 },
  'raw failure': { 'missing/select': 1 },
};

describeLibrary(
  'knex over pg',
  {
    app: 'knex',
    setUps: ['stable', 'verbose', 'old', 'mixed'],
    servers: { postgres },
    // At start-up knex asks for the server's version, and the app runs one query.
    expected: () => jobs('Postgres', knexJobs, 2),
  },
  (report) => {
    it('sends statements without their literals', () => {
      expect(
        report()
          .slowQueries()
          .map(({ sql }) => sql),
      ).toContainEqual(expect.stringContaining('select * from users where email = ?'));
    });
  },
);

describeLibrary('knex with no driver instrumentation', {
  app: 'knex',
  setUps: ['stable', 'old'],
  disabled: ['pg'],
  servers: { postgres },
  // knex names the table inside a subquery, and has no span for BEGIN or COMMIT.
  expected: () =>
    jobs(
      'Postgres',
      {
        ...knexJobs,
        queries: { 'users/insert': 1, 'users/select': 4, 'users/update': 1 },
        transaction: { 'users/delete': 1 },
      },
      1,
    ),
});

describe('Prisma', () => {
  // Naming any file as the migration engine keeps Prisma from downloading one. It is never run.
  beforeAll(async () => {
    await build('prisma', 'prisma/build/index.js', ['generate', '--schema', 'schema.prisma'], {
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    });
  });

  for (const disabled of [[], ['pg']]) {
    describeLibrary(disabled.length > 0 ? 'with no driver instrumentation' : 'over pg', {
      app: 'prisma',
      setUps: disabled.length > 0 ? ['stable'] : ['verbose', 'old'],
      disabled,
      servers: { postgres },
      expected: () =>
        jobs(
          'Postgres',
          {
            queries: { 'users/insert': 1, 'users/select': 2, '(subquery)/select': 1 },
            // Prisma has no span for BEGIN.
            transaction: {
              ...(disabled.length === 0 && { other: 1 }),
              'users/delete': 1,
              commit: 1,
            },
            failure: { 'missing/select': 1 },
          },
          1,
        ),
    });
  }
});

describeLibrary(
  'mysql2',
  {
    app: 'mysql',
    setUps: ['stable', 'old'],
    servers: { mysql },
    expected: () =>
      jobs(
        'MySQL',
        {
          queries: { 'users/select': 2, 'orders/insert': 1, 'orders/update': 1 },
          failure: { 'missing/select': 1 },
        },
        1,
      ),
  },
  (report) => {
    it('counts every query for its instance', () => {
      const instances = report()
        .metrics()
        .filter(({ name }) => name.startsWith('Datastore/instance/'));
      expect(instances).toMatchObject([
        { name: expect.stringMatching(/\/MySQL\/this-host\/\d+$/), count: 6 },
      ]);
    });
  },
);

describeLibrary('ioredis', {
  app: 'ioredis',
  setUps: ['stable', 'verbose', 'old'],
  servers: { redis },
  expected: (setUp) =>
    jobs(
      'Redis',
      {
        connect: { auth: 1 },
        commands: { set: 1, get: 1, eval: 1, incr: 1 },
        multi: { multi: 1, set: 1, get: 1, exec: 1 },
        pipeline: { get: 2, del: 1 },
        callbacks: { get: 1, del: 1 },
      },
      setUp === 'verbose' ? 1 : 0,
    ),
});

describeLibrary('node-redis', {
  app: 'redis',
  setUps: ['stable', 'verbose', 'old', 'mixed'],
  servers: { redis },
  // The instrumentation has no span for the handshake's commands, nor for MULTI and EXEC.
  expected: (setUp) =>
    jobs('Redis', {
      connect: {},
      commands: { set: 1, get: 1, auth: 1, incr: 1 },
      multi: { set: 1, get: 1 },
      ...(SET_UPS[setUp].generation === 'current' && { pipeline: { get: 2, del: 1 } }),
    }),
});

describeLibrary('Mongoose over mongodb', {
  app: 'mongoose',
  setUps: ['stable', 'verbose', 'old', 'mixed'],
  servers: { mongo },
  // The driver's spans do not name the collection of `aggregate` or `findAndModify`.
  expected: () =>
    jobs('MongoDB', {
      models: { 'users/insert': 1, 'users/find': 2, 'users/update': 1, aggregate: 1 },
      parallel: { 'users/delete': 3 },
      driver: { 'orders/insert': 1, findAndModify: 1, 'orders/delete': 1 },
    }),
});

describeLibrary('Mongoose with no driver instrumentation', {
  app: 'mongoose',
  setUps: ['verbose', 'old'],
  disabled: ['mongodb'],
  servers: { mongo },
  expected: () =>
    jobs('MongoDB', {
      models: {
        'users/save': 1,
        'users/findOne': 1,
        'users/find': 1,
        'users/updateOne': 1,
        'users/aggregate': 1,
      },
      parallel: { 'users/deleteOne': 3 },
      driver: {},
    }),
});
