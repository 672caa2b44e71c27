import { describe, expect, it } from 'vitest';
import { loadCorpus } from '../support/corpus';
import { translateOffline } from '../support/offline';

const web = (rest: string) => `WebTransaction/Expressjs/${rest}`;

describe.each(['old', 'stable'])('the shop recording in the %s conventions', async (generation) => {
  const { spans } = await loadCorpus(`shop-${generation}-semconv.traces.jsonl`);
  const { report, text } = translateOffline({ spans });
  const shop = report.app('shop');
  const count = (name: string, scope?: string) => shop.metric(name, scope)?.count;
  const names = (app: string) =>
    report
      .app(app)
      .transactions()
      .map((event) => event.intrinsics.name)
      .sort();

  it('gives one transaction for each request, message and job, and none for start-up', () => {
    expect(names('shop')).toEqual([
      'OtherTransaction/Message/RabbitMQ/Exchange/Named/orders',
      'OtherTransaction/Nodejs/expire carts',
      web('GET/(not found)'),
      web('GET//boom'),
      web('GET//reports/slow'),
      web('GET//users/:id'),
      web('GET//users/:id'),
      web('POST//checkout'),
      web('POST//newsletter'),
    ]);
    expect(names('payments')).toEqual([web('GET//fraud/:userId'), web('POST//charges')]);
  });

  it('counts statements, commands and calls, and no connection spans', () => {
    expect(count('Datastore/Postgres/all')).toBe(7);
    expect(count('Datastore/Redis/all')).toBe(3);
    expect(count('Datastore/all')).toBe(10);
    expect(count('Datastore/allOther')).toBe(2);
    expect(count('Datastore/instance/Postgres/app-host-1/15432')).toBe(7);
    expect(count('External/127.0.0.1:18081/http', web('POST//checkout'))).toBe(2);
    expect(
      count('MessageBroker/RabbitMQ/Exchange/Produce/Named/orders', web('POST//checkout')),
    ).toBe(1);
  });

  it('keeps the children that outlive their request', () => {
    expect(count('Custom/send welcome email', web('POST//newsletter'))).toBe(1);
    expect(count('Datastore/operation/Redis/set', web('POST//newsletter'))).toBe(1);
    expect(report.spans()).toHaveLength(spans.length - 3);
  });

  it('reports the thrown error once, and the 404 not at all', () => {
    expect(shop.errors().map((event) => event.intrinsics)).toMatchObject([
      {
        'error.class': 'TypeError',
        'error.message': 'price is not a number',
        transactionName: web('GET//boom'),
      },
    ]);
    expect(count('Errors/all')).toBe(1);
  });

  it('finds the slow query', () => {
    expect(shop.slowQueries()).toMatchObject([{ sql: 'SELECT pg_sleep(?)', count: 1 }]);
  });

  it('lets no literal, key or query string through', () => {
    for (const secret of [
      'ada@example.com',
      'secret123',
      'user:1',
      'welcomed:1',
      'verbose',
      '7 days',
    ]) {
      expect(JSON.stringify(spans)).toContain(secret);
      expect(text).not.toContain(secret);
    }
  });

  it('gives the same payloads whatever the order of the spans, repeats included', () => {
    expect(translateOffline({ spans: [...spans.toReversed(), ...spans] }).text).toBe(text);
  });
});
