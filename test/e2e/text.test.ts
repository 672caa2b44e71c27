import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { checkout, otlpGauge, otlpTraces, request } from './support/otlp';
import { compare, details, eventually, open, spanRows, tab } from './support/page';

const UNSEEN = /(?![\t\n])[\p{Cc}\p{Bidi_Control}\u2028]/u;

const TEXTS = [
  ['the end of a script', '</script><script>document.title="x"</script>'],
  ['the start of a comment', '<!--<script>'],
  ['markup', '"><img src=x onerror=alert(1)><b>&amp;</b>'],
  ['replacement patterns', "$& $' ${x}"],
  ['a name that objects have', '__proto__'],
  ['controls', 'a\u0000b\u001b[31mc\u0085\u2028', 'a\\u0000b\\u001b[31mc\\u0085\\u2028'],
  ['bidirectional controls', 'a\u202eb\u2066c\u200f', 'a\\u202eb\\u2066c\\u200f'],
  ['other scripts', 'שלום 注文 👩‍💻'],
];

const spansWith = (text: string) =>
  otlpTraces([
    { ...request(1, `/${text}`, [0, 10]), service: text, exception: text },
    { id: 2, parent: 1, at: [1, 2], service: text, name: text, attributes: { [text]: text } },
    { id: 3, parent: 99, at: [1, 2], service: text, name: text },
  ]);

async function expectOnlyText(page: Page, tabs: string[]) {
  for (const name of tabs) {
    await tab(page, name).click();
    await eventually(() => tab(page, name).getAttribute('aria-current')).toBe('page');
  }
  expect(await page.locator('script').count()).toBe(2);
  expect(await page.locator('img, b').count()).toBe(0);
  const written = await page.locator('main').evaluate((main) => {
    const attributes = [...main.querySelectorAll('*')].flatMap((each) => [...each.attributes]);
    return main.textContent + attributes.map(({ value }) => value).join();
  });
  expect(written).not.toMatch(UNSEEN);
}

describe.each(TEXTS)('text with %s', (_, text, shown = text) => {
  it('stays text in traces, findings and metrics', async () => {
    const files = {
      'traces.json': spansWith(text),
      'metrics.json': otlpGauge('depth', { [text]: 1 }),
    };
    const page = await open(compare(files));
    const row = spanRows(page).and(page.locator('[aria-level="2"]'));
    await row.click();
    expect(await row.locator('.name .clip').first().textContent()).toBe(shown);
    expect(await details(page).locator('.value').first().textContent()).toBe(`${shown} ${shown}`);
    await expectOnlyText(page, ['Findings', 'Input', 'Metrics']);
    expect(await page.locator('.series .pairs').first().textContent()).toBe(`queue=${shown}`);
  });

  it('stays text in a baseline', async () => {
    const files = { 'a.json': spansWith(text), 'b.json': otlpTraces(checkout) };
    const page = await open(compare(files, ['--baseline']));
    await expectOnlyText(page, ['Metric names', 'Input']);
    expect(await page.locator('main').textContent()).toContain(shown);
  });
});

describe('the content security policy', () => {
  it('allows nothing but the script and the style of the page', async () => {
    const page = await open(compare({ 'traces.json': otlpTraces(checkout) }));
    const policy = await page.locator('meta[http-equiv]').getAttribute('content');
    expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-\S+'; style-src 'sha256-\S+';/);
    expect(policy).toContain("connect-src 'none'");
    page.removeAllListeners('console');
    await expect(page.evaluate(() => (document.body.innerHTML = '<b>'))).rejects.toThrow(
      /TrustedHTML/,
    );
  });
});
