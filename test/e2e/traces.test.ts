import type { Locator } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkout, otlpTraces, request, spanId, traceId } from './support/otlp';
import {
  compare,
  details,
  eventually,
  hasFocus,
  open,
  press,
  selectedSpan,
  spanRows,
  tab,
  traceList,
  traceRows,
  tree,
} from './support/page';

let url: string;

beforeAll(() => {
  const spans = [
    ...checkout,
    { ...request(2, '/broken', [1000, 1020]), exception: 'out of stock' },
    { ...request(3, '/slow', [2000, 2900]), link: [1, 14] as [number, number] },
  ];
  url = compare({ 'traces.json': otlpTraces(spans) });
});

const names = async (rows: Locator) => rows.locator('.short-name').allTextContents();

/** The start and width of each bar of a row, in hundredths of its lane. */
const barsOf = (row: Locator) =>
  row.locator('.bar').evaluateAll((bars) =>
    bars.map((bar) => {
      const [own, lane] = [bar, bar.parentElement!].map((each) => each.getBoundingClientRect());
      return [own.x - lane.x, own.width].map((px) => Math.round((100 * px) / lane.width));
    }),
  );

describe('the trace list', () => {
  it('sorts by duration', async () => {
    const page = await open(url);
    await page.getByLabel('Order').selectOption('Longest first');
    expect(await names(traceRows(page))).toEqual(['GET//slow', 'GET//checkout', 'GET//broken']);
  });

  it('keeps to errors when asked', async () => {
    const page = await open(url);
    await page.getByLabel('Errors only').check();
    expect(await names(traceRows(page))).toEqual(['GET//broken']);
    expect(await page.getByText('1 of 3 traces').isVisible()).toBe(true);
  });

  it.each([
    ['a service and a table, in different spans', 'STOCK carts', ['GET//checkout']],
    ['an attribute', 'http.route=/slow', ['GET//slow']],
    ['a trace id', traceId(2), ['GET//broken']],
    ['an exception', 'rangeerror', ['GET//broken']],
    ['nothing for a pattern', '.*', []],
  ])('finds %s', async (_, text, expected) => {
    const page = await open(url);
    await page.getByLabel('Search traces').fill(text);
    expect(await names(traceRows(page))).toEqual(expected);
  });
});

describe('the waterfall', () => {
  it('puts each span beside its segment, on one time axis across services', async () => {
    const page = await open(url);
    const rows = await spanRows(page).all();
    const expected = [
      ['GET /checkout', /^WebTransaction\/.*\/checkout$/, 0, 100],
      ['query carts', /^Datastore\/statement\/Postgres\/carts\/select$/, 10, 20],
      ['call stock', /^External\/stock/, 50, 40],
      ['GET /items', /^WebTransaction\/.*\/items$/, 55, 30],
      ['query items', /^Datastore\/statement\/Postgres\/items\/select$/, 60, 20],
    ] as const;
    expect(rows).toHaveLength(expected.length);
    for (const [index, [span, segment, ...bar]] of expected.entries()) {
      expect(await rows[index].locator('.name').first().textContent()).toContain(span);
      expect(await rows[index].locator('.metric-name').textContent()).toMatch(segment);
      expect(await barsOf(rows[index])).toEqual([bar, bar]);
    }
  });

  it('tells segment types by colour and by letter, as the legend does', async () => {
    const page = await open(url);
    const looksOf = (marks: Locator) =>
      marks.evaluateAll((all) =>
        all.map((mark) => [mark.textContent, getComputedStyle(mark).backgroundColor]),
      );
    const legend = await looksOf(
      page.getByRole('list', { name: 'Segment types' }).locator('.mark'),
    );
    expect(new Set(legend.flat()).size).toBe(10);
    const [transaction, , datastore, external] = legend;
    const expected = [transaction, datastore, external, transaction, datastore];
    expect(await looksOf(tree(page).locator('.mark'))).toEqual(expected);
    const bars = await looksOf(tree(page).locator('.bar:not(.span)'));
    expect(bars.map(([, colour]) => colour)).toEqual(expected.map(([, colour]) => colour));
  });

  it('collapses a span and counts what it hides', async () => {
    const page = await open(url);
    const call = spanRows(page).filter({ hasText: 'call stock' });
    await call.locator('.twisty').click();
    expect(await spanRows(page).count()).toBe(3);
    expect(await call.getAttribute('aria-expanded')).toBe('false');
    expect(await call.textContent()).toContain('+2');
    await page.getByRole('button', { name: 'Expand all' }).click();
    expect(await spanRows(page).count()).toBe(5);
  });

  it('goes from match to match, into collapsed spans and round again', async () => {
    const page = await open(url);
    await page.getByRole('button', { name: 'Collapse all' }).click();
    await page.getByLabel('Find in trace').fill('postgres');
    expect(await selectedSpan(page)).toContain('query carts');
    await press(page, 'Enter');
    expect(await selectedSpan(page)).toContain('query items');
    expect(await page.getByText('2 of 2').isVisible()).toBe(true);
    await press(page, 'Enter');
    expect(await selectedSpan(page)).toContain('query carts');
    await page.getByLabel('Find in trace').fill('oracle');
    expect(await page.getByText('No match').isVisible()).toBe(true);
  });

  it('zooms to a span', async () => {
    const page = await open(url);
    await spanRows(page).nth(2).click();
    await press(page, 'z');
    // The window is now 50 to 90 ms.
    expect(await barsOf(spanRows(page).nth(4))).toEqual([
      [25, 50],
      [25, 50],
    ]);
    expect(await barsOf(spanRows(page).nth(1))).toEqual([]);
  });

  it('zooms to what is dragged over on the axis', async () => {
    const page = await open(url);
    const { x, y, width } = (await page.locator('.axis').first().boundingBox())!;
    await page.mouse.move(x + width / 2, y + 5);
    await page.mouse.down();
    await page.mouse.move(x + width + 50, y + 5);
    await page.mouse.up();
    expect(await barsOf(spanRows(page).nth(4))).toEqual([
      [20, 40],
      [20, 40],
    ]);
  });
});

describe('the details', () => {
  it('give the rule, the timeslices, the fate of attributes and the payload', async () => {
    const page = await open(url);
    await spanRows(page).nth(1).click();
    const part = (name: string) => details(page).getByRole('region', { name });
    expect(await details(page).locator('.callout').first().textContent()).toMatch(/database/);
    expect(await part('Timeslices').getByRole('listitem').allTextContents()).toEqual(
      expect.arrayContaining(['Datastore/all', 'Datastore/statement/Postgres/carts/select scoped']),
    );
    expect(await part('Attributes').locator('tbody').first().innerText()).toMatch(
      /^masked \w.+\.\s+db\.query\.text .*id = 42\s+\S+ .*id = \?/,
    );
    await part('Payload').getByText('Span event').click();
    expect(JSON.parse(await part('Payload').locator('pre').innerText())[0]).toMatchObject({
      guid: spanId(11),
      category: 'datastore',
    });
  });

  it('give the exclusive time, which is 100 ms less children of 20 and 40', async () => {
    const page = await open(url);
    expect(await details(page).innerText()).toMatch(/Duration\s+100 ms\s+Exclusive\s+40 ms/);
  });

  it('give the error of a failed transaction', async () => {
    const page = await open(url);
    await traceRows(page).nth(1).click();
    expect(await details(page).innerText()).toContain('RangeError out of stock');
  });
});

describe('links', () => {
  it('copies one that opens the same span', async () => {
    const page = await open(url, { permissions: ['clipboard-read', 'clipboard-write'] });
    await spanRows(page).nth(4).click();
    await page.getByRole('button', { name: 'Copy link' }).click();
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    const link = await page.evaluate(() => navigator.clipboard.readText());
    expect(link).toBe(`${url}#trace=${traceId(1)}&span=${spanId(14)}`);
    expect(await selectedSpan(await open(link))).toContain('query items');
  });

  it('follows a span link to another trace, and comes back with the back button', async () => {
    const page = await open(url);
    await traceRows(page).nth(2).click();
    await eventually(() => page.url()).toContain(traceId(3));
    await details(page)
      .getByRole('link', { name: spanId(14) })
      .click();
    await eventually(() => selectedSpan(page)).toContain('query items');
    await page.goBack();
    await eventually(() => selectedSpan(page)).toContain('GET /slow');
  });

  it.each([
    ['trace=feed', 'trace feed, which is not here'],
    [`trace=${traceId(1)}&span=%E0%A4%A`, 'which is not in this trace'],
  ])('says so when #%s leads nowhere', async (fragment, notice) => {
    const page = await open(`${url}#${fragment}`);
    expect(await page.getByText(notice).isVisible()).toBe(true);
    expect(await spanRows(page).count()).toBe(5);
  });

  it('leads from a finding to its span', async () => {
    const page = await open(url);
    await traceRows(page).nth(2).click();
    await tab(page, 'Findings').click();
    await page.getByRole('article').filter({ hasText: 'url.full' }).getByRole('link').click();
    await eventually(() => selectedSpan(page)).toContain('call stock');
    expect(await details(page).getByRole('region', { name: 'Findings' }).innerText()).toContain(
      'url.full',
    );
  });
});

describe('the keyboard', () => {
  it('searches, opens a trace and walks its tree', async () => {
    const page = await open(url);
    await press(page, ']', '/');
    await page.keyboard.type('checkout');
    await press(page, 'Enter');
    expect(await hasFocus(traceList(page))).toBe(true);
    await press(page, 'Enter', 'End');
    expect(await selectedSpan(page)).toContain('query items');
    await press(page, 'ArrowLeft', 'ArrowLeft');
    expect(await selectedSpan(page)).toContain('GET /items');
    expect(await spanRows(page).count()).toBe(4);
    await press(page, 'ArrowRight', 'ArrowRight');
    expect(await selectedSpan(page)).toContain('query items');
    await press(page, '-');
    expect(await selectedSpan(page)).toContain('GET /checkout');
    await press(page, '+', 'j', 'Escape');
    expect(await details(page).isVisible()).toBe(false);
    await press(page, 'Enter');
    expect(await details(page).getByRole('heading').first().innerText()).toContain('query carts');
  });

  it('switches views and lists its keys', async () => {
    const page = await open(url);
    await press(page, '2');
    await eventually(() => tab(page, 'Findings').getAttribute('aria-current')).toBe('page');
    await press(page, '?');
    expect(await page.getByRole('dialog', { name: 'Keys' }).isVisible()).toBe(true);
    await press(page, 'Escape');
    expect(await page.getByRole('dialog').isVisible()).toBe(false);
  });

  it('resizes the details', async () => {
    const page = await open(url);
    const heightOf = async () => (await details(page).boundingBox())!.height;
    const before = await heightOf();
    await page.getByRole('separator').press('ArrowUp');
    expect(await heightOf()).toBeGreaterThan(before);
  });

  it("tells a screen reader each row's place in the tree", async () => {
    const page = await open(url);
    const places = await spanRows(page).evaluateAll((rows) =>
      rows.map((row) => `${row.ariaLevel}: ${row.ariaPosInSet} of ${row.ariaSetSize}`),
    );
    expect(places).toEqual(['1: 1 of 1', '2: 1 of 2', '2: 2 of 2', '3: 1 of 1', '4: 1 of 1']);
  });
});
