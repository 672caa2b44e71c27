import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkout, otlpGauge, otlpTraces } from './support/otlp';
import { compare, eventually, open, spanRows, tab } from './support/page';

let url: string;

beforeAll(() => {
  url = compare({
    'traces.json': otlpTraces(checkout),
    'metrics.json': otlpGauge('queue.depth', { mail: 7, print: 3 }),
  });
});

/** The relative luminance of WCAG 2, from `#rrggbb`. */
function luminance(colour: string): number {
  const [r, g, b] = [1, 3, 5]
    .map((at) => parseInt(colour.slice(at, at + 2), 16) / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  return 0.2126 * r + 0.7152 * g + 0.0722 * b;
}

const luminanceOf = async (page: Page, name: string) =>
  luminance(
    await page.evaluate(
      (key) => getComputedStyle(document.body).getPropertyValue(`--${key}`),
      name,
    ),
  );

const isDark = async (page: Page) => (await luminanceOf(page, 'page')) < 0.5;

describe('themes', () => {
  it('follows the system until the reader chooses, and remembers the choice', async () => {
    const page = await open(url, { colorScheme: 'dark' });
    expect(await isDark(page)).toBe(true);
    await page.emulateMedia({ colorScheme: 'light' });
    await eventually(() => isDark(page)).toBe(false);
    await page.getByRole('button', { name: 'Dark theme' }).click();
    await page.reload();
    expect(await isDark(page)).toBe(true);
  });

  it.each(['light', 'dark'] as const)(
    'has a contrast of 4.5 in the %s one',
    async (colorScheme) => {
      const page = await open(url, { colorScheme });
      const inks = ['text', 'dim', 'accent', 'good', 'warn', 'bad'];
      const fills = ['span', 'transaction', 'basic', 'datastore', 'external', 'message', 'bad'];
      const pairs = [
        ...inks.flatMap((ink) => ['page', 'raised', 'selected', 'match'].map((on) => [ink, on])),
        ...fills.map((fill) => ['on-colour', fill]),
      ];
      for (const pair of pairs) {
        const [a, b] = await Promise.all(pair.map((name) => luminanceOf(page, name)));
        const contrast = (Math.max(a, b) + 0.05) / (Math.min(a, b) + 0.05);
        expect(contrast, pair.join(' on ')).toBeGreaterThanOrEqual(4.5);
      }
    },
  );
});

describe.each([1280, 900, 600, 375])('at a width of %i px', (width) => {
  it('shows both sides on one scale, and no view scrolls sideways', async () => {
    const page = await open(url, { viewport: { width, height: 700 } });
    const lanes = await spanRows(page).first().locator('.lane').all();
    const [left, right] = await Promise.all(lanes.map((lane) => lane.boundingBox()));
    expect(left!.width).toBeGreaterThan(120);
    expect(right!.width).toBeCloseTo(left!.width, 0);
    const axis = await page.locator('.axis').last().boundingBox();
    expect([axis!.x, axis!.width]).toEqual([right!.x, right!.width]);

    for (const name of ['Traces', 'Findings', 'Metrics', 'Input']) {
      await tab(page, name).click();
      await eventually(() => tab(page, name).getAttribute('aria-current')).toBe('page');
      const overflowing = await page
        .locator('html, .split, .sheet, .detail-body')
        .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
      expect(overflowing, name).toBe(0);
    }
  });
});
