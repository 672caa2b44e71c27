import { beforeAll, describe, expect, it } from 'vitest';
import type { Report } from '../../src/testing';
import { run, SET_UPS, type Run, type Scenario } from './harness';

type Counts = Record<string, number>;

export interface Expected {
  readonly transactions: Counts;
  /** By transaction. A port is written as its server's name: `127.0.0.1:upstream`. */
  readonly calls: Record<string, Counts>;
  readonly callsOutsideTransactions?: { readonly Datastore?: number; readonly External?: number };
  readonly errors: (readonly [transaction: string, className: string, message: unknown])[];
}

export type SetUpName = keyof typeof SET_UPS;

/** Every value that an app or a request plants has this in it. */
const SECRET = /.{0,120}s3cret.{0,40}/gi;

export const job = (name: string) => `OtherTransaction/Nodejs/${name}`;
export const UPSTREAM = 'External/127.0.0.1:upstream/http';

export const segmentNames = (report: Report, transaction: string) =>
  report
    .metrics()
    .filter(({ scope }) => scope === transaction)
    .map(({ name }) => name);

function callsIn({ collector, ports }: Run) {
  const calls: Record<string, Counts> = {};
  const serverAt = (port: string) =>
    Object.keys(ports).find((name) => ports[name] === Number(port));
  for (const { name, scope, count } of collector.app('processor').metrics()) {
    if (!scope || !/^(Datastore|External|MessageBroker)\//.test(name)) continue;
    (calls[scope] ??= {})[name.replace(/(?<=:)\d+/, (port) => serverAt(port) ?? port)] = count;
  }
  return calls;
}

/** Apdex counts depend on timing, and supportability metrics on the way in which spans came. */
const countsIn = (report: Report) =>
  Object.fromEntries(
    report
      .metrics()
      .filter(
        ({ name }) =>
          !/^(Apdex|Supportability|Instance|Memory|CPU|GC|Events|Nodejs\/EventLoop)\b/.test(name),
      )
      .map(({ name, scope, count }) => [`${name} in ${scope}`, count]),
  );

/** What has to hold for every library. `more` adds the tests that are one library's own. */
export function describeLibrary(
  title: string,
  scenario: Scenario & {
    readonly setUps: readonly SetUpName[];
    readonly expected: (setUp: SetUpName) => Expected;
  },
  more?: (report: () => Report, setUp: SetUpName) => void,
) {
  describe.each(scenario.setUps)(`${title} (%s)`, (setUp) => {
    const expected = scenario.expected(setUp);
    let result: Run;
    const report = () => result.collector.app('processor');
    beforeAll(async () => {
      result = await run(scenario, SET_UPS[setUp]);
    });

    it('gives these transactions, and none for start-up', () => {
      const counts: Counts = {};
      for (const { intrinsics } of report().transactions())
        counts[String(intrinsics.name)] = (counts[String(intrinsics.name)] ?? 0) + 1;
      expect(counts).toEqual(expected.transactions);
    });

    it('counts each call once', () => {
      expect(callsIn(result)).toEqual(expected.calls);
      for (const type of ['Datastore', 'External'] as const) {
        const total = Object.values(expected.calls)
          .flatMap((calls) => Object.entries(calls))
          .filter(([name]) => name.startsWith(type))
          .reduce((sum, [, count]) => sum + count, expected.callsOutsideTransactions?.[type] ?? 0);
        expect(report().metric(`${type}/all`)?.count ?? 0, type).toBe(total);
      }
    });

    it('reports each error once', () => {
      const errors = report()
        .errors()
        .map(({ intrinsics: error }) => [
          error.transactionName,
          error['error.class'],
          error['error.message'],
        ]);
      const byPlace = (a: readonly unknown[], b: readonly unknown[]) =>
        `${a[0]} ${a[1]}`.localeCompare(`${b[0]} ${b[1]}`);
      expect(errors.sort(byPlace)).toEqual(expected.errors.toSorted(byPlace));
    });

    it('has no missing value in a name', () => {
      const names = [
        ...report()
          .metrics()
          .map(({ name }) => name),
        ...report()
          .spans()
          .map(({ intrinsics }) => String(intrinsics.name)),
      ];
      expect(
        names.filter((name) =>
          /undefined|null|NaN|\[object|unknown/i.test(name.replace(/^\w+ByCaller.*/, '')),
        ),
      ).toEqual([]);
    });

    it('sends no planted secret', () => {
      expect(report().spans()).not.toHaveLength(0);
      const sent = JSON.stringify(result.collector.requests.map(({ body }) => body));
      expect(sent.match(SECRET)?.slice(0, 5)).toBeUndefined();
    });

    it('gives the same names and counts through the exporter', () => {
      expect(countsIn(result.collector.app('exporter'))).toEqual(countsIn(report()));
    });

    it('reaches for no other machine', () => {
      expect(result.stderr).not.toContain('loopback-only');
    });

    more?.(report, setUp);
  });
}
