import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { otlpTraces, request, spanId, traceId, type SpanPlan } from './support/otlp';
import {
  compare,
  eventually,
  isInSight,
  open,
  press,
  selectedSpan,
  spanRows,
  traceList,
  traceRows,
  tree,
} from './support/page';

/** A screenful of rows of some twenty elements each, with the details and the frame. */
const MAX_ELEMENTS = 1500;
const SPANS = 5000;
const TRACES = 2000;

const expectFewElements = async (page: Page) =>
  expect(await page.locator('*').count()).toBeLessThan(MAX_ELEMENTS);

const bigTrace = (parentOf: (id: number) => number): SpanPlan[] => [
  request(1, '/big', [0, 2 * SPANS]),
  ...Array.from({ length: SPANS - 1 }, (_, index): SpanPlan => {
    const id = index + 2;
    return { id, parent: parentOf(id), name: `step-${id}-`, at: [id, 2 * SPANS - id + 1] };
  }),
];

describe.each([
  ['wide', () => 1],
  ['deep', (id: number) => id - 1],
])('a %s trace of 5,000 spans', (_, parentOf) => {
  it('can be scrolled, searched, folded and linked into with few elements', async () => {
    const url = compare({ 'big.json': otlpTraces(bigTrace(parentOf)) });
    const page = await open(`${url}#trace=${traceId(1)}&span=${spanId(4000)}`);
    const nameOf = (id: number) => spanRows(page).getByText(`step-${id}-`, { exact: true }).first();
    expect(await isInSight(nameOf(4000))).toBe(true);
    await expectFewElements(page);

    await tree(page).evaluate((list) => (list.scrollTop = list.scrollHeight));
    await eventually(() => isInSight(nameOf(SPANS))).toBe(true);
    expect(await selectedSpan(page)).toContain('step-4000-');
    await expectFewElements(page);

    await press(page, '-');
    expect(await spanRows(page).allTextContents()).toEqual([expect.stringContaining('+4,999')]);
    await page.getByLabel('Find in trace').fill('step-2500-');
    expect(await isInSight(nameOf(2500))).toBe(true);
    await expectFewElements(page);
  });
});

describe('2,000 traces', () => {
  it('can be sorted, walked and searched with few elements', async () => {
    const spans = Array.from({ length: TRACES }, (_, index) =>
      request(index + 1, '/cart', [index * 10, index * 10 + (index + 1) / 4]),
    );
    const page = await open(compare({ 'many.json': otlpTraces(spans) }));
    await expectFewElements(page);
    await traceList(page).press('End');
    expect(await page.locator('.heading').textContent()).toContain(traceId(TRACES));
    expect(await isInSight(traceRows(page).last())).toBe(true);

    await page.getByLabel('Order').selectOption('Longest first');
    expect(await traceRows(page).first().textContent()).toContain('500 ms');
    await expectFewElements(page);
    await page.getByLabel('Search traces').fill(traceId(1200));
    expect(await traceRows(page).allTextContents()).toEqual([expect.stringContaining('300 ms')]);
  });
});
