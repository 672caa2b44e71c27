import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { checkout, otlpGauge, otlpTraces, query, request } from './support/otlp';
import { CLI, compare, details, eventually, open, press, tab } from './support/page';

describe('metrics', () => {
  it('puts each series beside its metric set', async () => {
    const url = compare({ 'metrics.json': otlpGauge('queue.depth', { mail: 7, print: 3 }) });
    const page = await open(`${url}#view=metrics`);
    expect(await page.locator('.instrument .beside').allInnerTexts()).toEqual([
      expect.stringMatching(/^queue=mail\s+7\s+\w+ queue=mail\s+queue\.depth\s+7\s+GAUGE$/),
      expect.stringMatching(/^queue=print\s+3\s+\w+ queue=print\s+queue\.depth\s+3\s+GAUGE$/),
    ]);
    await page.getByLabel('Search instruments').fill('heap');
    expect(await page.getByText('No instrument matches').isVisible()).toBe(true);
  });

  it('shows many series a part at a time', async () => {
    const queues = Object.fromEntries(
      Array.from({ length: 30 }, (_, index) => [`q${index}`, index]),
    );
    const page = await open(`${compare({ 'm.json': otlpGauge('depth', queues) })}#view=metrics`);
    await page.getByRole('button', { name: 'Show more (26 left)' }).click();
    expect(await page.locator('.instrument .beside').count()).toBe(30);
  });
});

describe('input with little in it', () => {
  it('says what is missing in each view', async () => {
    const page = await open(compare({ 'metrics.json': otlpGauge('depth', { mail: 1 }) }));
    expect(await page.getByRole('heading', { name: 'No traces' }).isVisible()).toBe(true);
    await press(page, 'z', 'c', 'n', '-', ']', '2');
    await page.getByRole('heading', { name: 'Nothing to act on' }).waitFor();
  });

  it('names the file and line that could not be used, and shows the rest', async () => {
    const page = await open(
      compare({ 'cut.jsonl': `${otlpTraces(checkout)}\n{"resourceSp` }, [], 1),
    );
    expect(await page.getByRole('treeitem').count()).toBe(5);
    await tab(page, 'Input').click();
    expect(await page.getByRole('region', { name: 'Problems' }).innerText()).toContain(
      'cut.jsonl:2:',
    );
  });
});

describe('a recorded harvest', () => {
  it('shows its segments, with no spans beside them and no claim about their timeslices', async () => {
    const input = otlpTraces(checkout);
    const harvest = execFileSync(process.execPath, [CLI, 'translate'], { input, encoding: 'utf8' });
    const page = await open(compare({ 'harvest.jsonl': harvest }));
    const tree = page.getByRole('tree');
    expect(await tree.locator('.mark').allTextContents()).toEqual(['T', 'D', 'E', 'T', 'D']);
    expect(await tree.getByText('from a harvest').count()).toBe(5);
    expect(await tree.locator('.bar.span').count()).toBe(0);
    expect(await details(page).getByRole('heading', { level: 4 }).allTextContents()).toEqual([
      'Span',
      'Payload',
    ]);
  });
});

describe('a baseline', () => {
  const a = otlpTraces([
    request(1, '/cart', [0, 100]),
    { id: 11, parent: 1, at: [10, 30], ...query('carts') },
    { id: 12, parent: 1, at: [40, 50], name: 'price' },
    request(2, '/legacy', [200, 210]),
    request(3, '/legacy', [300, 310]),
    request(4, '/legacy', [400, 410]),
  ]);
  const b = otlpTraces([
    request(1, '/cart', [0, 150]),
    { id: 11, parent: 1, at: [10, 50], ...query('carts') },
    { id: 5, trace: 5, name: 'nightly', at: [200, 210] },
  ]);
  const both = () => compare({ 'a.json': a, 'b.json': b }, ['--baseline']);

  it('lists lost transactions first, and says that names are lost', async () => {
    const page = await open(both());
    expect(
      await page.getByRole('listbox', { name: 'Transactions' }).getByRole('option').allInnerTexts(),
    ).toEqual([
      expect.stringMatching(/legacy\s+lost\s.*3 → 0/s),
      expect.stringMatching(/nightly\s+added\s.*0 → 1/s),
      expect.stringMatching(/cart\s+same\s+1 segment changed\s+1 → 1/),
    ]);
    expect(await page.locator('.verdict').innerText()).toMatch(/^\d+ names of A are not in B/);
  });

  it('shows the trees side by side with their differences, and links to them', async () => {
    const first = await open(both());
    await first.getByRole('option', { name: 'cart' }).click();
    await eventually(() => first.url()).toContain('cart');

    const page = await open(first.url());
    expect(await page.locator('.heading').innerText()).toContain('100 ms → 150 ms +50%');
    const rows = page.getByRole('listbox', { name: 'Segment trees' }).getByRole('option');
    expect(await rows.evaluateAll((all) => all.map((row) => row.ariaLabel))).toEqual([
      expect.stringMatching(/^same; A: transaction .*100 ms; B: transaction .*150 ms$/),
      expect.stringMatching(/^same; A: datastore .*20 ms; B: datastore .*40 ms$/),
      'lost; A: basic Custom/price, 10 ms',
    ]);
    const cells = page.getByRole('row', { name: 'carts/select' }).getByRole('cell');
    expect((await cells.allInnerTexts()).slice(2)).toEqual([
      '1',
      '1',
      '',
      '20 ms',
      '40 ms',
      '+100%',
    ]);
  });

  it('filters metric names to those that differ', async () => {
    const page = await open(`${both()}#view=metrics`);
    const row = (name: string) =>
      page.getByRole('row').filter({ has: page.getByText(name, { exact: true }) });
    expect(await row('Datastore/all').count()).toBe(1);
    await page.getByRole('checkbox', { name: 'Differences only' }).check();
    expect(await row('Datastore/all').count()).toBe(0);
    expect(await row('HttpDispatcher').innerText()).toMatch(/\s4\s+1\s+−3\s/);
  });

  it('gives both names of a renamed transaction', async () => {
    const run = (route: string) => otlpTraces([request(1, route, [0, 10])]);
    const files = { 'a.json': run('/users/:id'), 'b.json': run('/users/{id}') };
    const page = await open(compare(files, ['--baseline']));
    expect(await page.locator('.heading').innerText()).toMatch(/^renamed\s+\S+:id\s+→ \S+\{id\}/);
  });

  it('says that every name survives between equal runs', async () => {
    const page = await open(compare({ 'a.json': a, 'b.json': a }, ['--baseline']));
    expect(await page.locator('.verdict').innerText()).toContain('Every name of A is in B.');
  });
});
