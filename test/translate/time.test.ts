import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { SpanTree } from '../../src/translate/group/grouping';
import { SpanNode } from '../../src/translate/group/span-node';
import { assignExclusiveTimes } from '../../src/translate/transaction/exclusive-time';
import { report, request, REQUEST_NAME, T0 } from '../support/spans';

function treeOf(rows: { parent: number; start: number; duration: number }[]) {
  const nodes: SpanNode[] = [];
  for (const [index, { parent, start, duration }] of rows.entries()) {
    const node = Object.assign(new SpanNode(String(index), T0 + start), {
      index,
      durationMs: duration,
    });
    node.parent = index === 0 ? undefined : nodes[parent % index];
    nodes.push(node);
  }
  return nodes as SpanTree;
}

describe('exclusive time', () => {
  it('takes off the union of all descendants, so total time exceeds the duration', async () => {
    const b = { name: 'B', at: [30, 70], children: [{ name: 'C', at: [60, 90] }] };
    const collector = await report(
      request({}, { children: [{ name: 'A', at: [10, 50] }, b] as never }),
    );
    const exclusive = (name: string) => collector.metric(`Custom/${name}`, REQUEST_NAME)?.exclusive;
    expect(['A', 'B', 'C'].map(exclusive)).toEqual([0.04, 0.03, 0.03]);
    expect(collector.metric(REQUEST_NAME)?.values).toEqual([1, 0.1, 0.02, 0.1, 0.1, 0.1 * 0.1]);
    expect(collector.metric('WebTransactionTotalTime/Nodejs/GET//users/:id')).toMatchObject({
      total: 0.12,
      exclusive: 0.02,
    });
  });

  it('equals a count of the uncovered milliseconds in any tree', () => {
    const row = fc.record({ parent: fc.nat(), start: fc.nat(60), duration: fc.nat(40) });
    fc.assert(
      fc.property(fc.array(row, { minLength: 1, maxLength: 25 }), (rows) => {
        const tree = treeOf(rows);
        const isUnder = (node: SpanNode, ancestor: SpanNode) =>
          !!node.parent && (node.parent === ancestor || isUnder(node.parent, ancestor));
        const expected = tree.map((node) => {
          const descendants = tree.filter((other) => isUnder(other, node));
          const ticks = Array.from({ length: node.durationMs }, (_, tick) => node.startMs + tick);
          return ticks.filter(
            (ms) => !descendants.some((other) => other.startMs <= ms && ms < other.endMs),
          ).length;
        });
        expect(assignExclusiveTimes(tree)).toBe(expected.reduce((a, b) => a + b));
        expect(tree.map((node) => node.exclusiveMs)).toEqual(expected);
      }),
      { numRuns: 500 },
    );
  });

  it('handles 50,000 late children at the end of a chain of 50,000 that has ended', () => {
    const chain = Array.from({ length: 50_000 }, (_, n) => ({
      parent: n - 1,
      start: n,
      duration: 1,
    }));
    const children = chain.map((_, n) => ({ parent: 49_999, start: 50_000 + n, duration: 1 }));
    const tree = treeOf([...chain, ...children]);
    tree[0].durationMs = 100_500;
    expect(assignExclusiveTimes(tree)).toBe(100_500);
    expect(tree[0].exclusiveMs).toBe(501);
  });

  it('handles a chain of 100,000 spans under a clock that runs backwards', () => {
    const rows = Array.from({ length: 100_000 }, (_, n) => ({
      parent: n - 1,
      start: -n,
      duration: 2,
    }));
    // Each overlaps its child by a millisecond.
    expect(assignExclusiveTimes(treeOf(rows))).toBe(100_001);
  });

  it('handles a chain of 100,000 spans, each after its parent has ended', () => {
    const rows = Array.from({ length: 100_000 }, (_, n) => ({
      parent: n - 1,
      start: n * 2,
      duration: 1,
    }));
    expect(assignExclusiveTimes(treeOf(rows))).toBe(100_000);
  });
});

describe('Apdex', () => {
  const lasting = (ms: number, status = 200) =>
    request({ 'http.response.status_code': status }, { at: [0, ms] });

  it("uses the server's T, includes each boundary, and is frustrated by an error", async () => {
    const collector = await report(
      [lasting(100), lasting(101), lasting(400), lasting(401), lasting(1, 500)],
      {},
      { apdex_t: 0.1 },
    );
    expect(collector.metric('Apdex')?.values).toEqual([1, 2, 2, 0.1, 0.1, 0]);
    expect(collector.metric('Apdex/Nodejs/GET//users/:id')?.values).toEqual([1, 2, 2, 0.1, 0.1, 0]);
    expect(
      collector
        .transactions()
        .map((event) => event.intrinsics['nr.apdexPerfZone'])
        .sort(),
    ).toEqual(['F', 'F', 'S', 'T', 'T']);
  });

  it('gives a key transaction its own T, and a job no Apdex', async () => {
    const collector = await report(
      [lasting(1500), { name: 'job' }],
      {},
      { web_transactions_apdex: { [REQUEST_NAME]: 2 } },
    );
    expect(collector.metric('Apdex')?.values).toEqual([1, 0, 0, 2, 2, 0]);
  });
});

describe('queue time', () => {
  it('runs from the header to the start of the request, and is no part of its duration', async () => {
    const collector = await report(
      request({ 'http.request.header.x-request-start': [`t=${(T0 - 250) * 1000}`] }),
    );
    expect(collector.metric('WebFrontend/QueueTime')).toMatchObject({ count: 1, total: 0.25 });
    expect(collector.transactions()[0].intrinsics).toMatchObject({
      queueDuration: 0.25,
      duration: 0.1,
    });
  });
});
