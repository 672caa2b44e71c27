import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { checkout, otlpTraces, query, request, type SpanPlan } from './support/otlp';
import {
  CLI,
  details,
  eventually,
  hasFocus,
  open,
  selectedSpan,
  spanRows,
  tab,
  traceList,
  traceRows,
} from './support/page';

async function serve(port = '0', ...flags: string[]) {
  const args = [CLI, 'serve', '--port', port, '--collector-port', '0', ...flags];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exit = once(child, 'exit');
  const stop = async () => {
    child.kill();
    await exit;
  };
  onTestFinished(stop);
  let banner = '';
  child.stdout.on('data', (chunk) => (banner += chunk));
  const address = () => /http:\/\/127\.0\.0\.1:\d+/.exec(banner)?.[0];
  await eventually(address).toBeDefined();
  const url = address()!;
  const send = async (spans: SpanPlan[]) => {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`${url}/v1/traces`, {
      method: 'POST',
      headers,
      body: otlpTraces(spans),
    });
    expect(response.status).toBe(200);
  };
  return { url, send, stop };
}

const requests = (first: number, count: number) =>
  Array.from({ length: count }, (_, index) => first + index).map((id) =>
    request(id, `/r${id}`, [id * 1000, id * 1000 + 5]),
  );

describe('the live page', () => {
  it('waits for traces, shows them as they come, and is told when nothing has changed', async () => {
    const { url, send } = await serve();
    const page = await open(url);
    await page.getByRole('heading', { name: 'Waiting for traces' }).waitFor();
    await send(checkout);
    await eventually(() => spanRows(page).count()).toBe(5);
    await page.waitForResponse((response) => response.status() === 304);
    expect(await page.locator('.live').textContent()).toBe('Live');
  });

  it('keeps the selection, folds, scroll positions, open sections and focus', async () => {
    const { url, send } = await serve();
    await send([...checkout, ...requests(100, 60)]);
    const page = await open(url);
    await traceList(page).press('End');
    await spanRows(page).nth(3).locator('.twisty').click();
    await spanRows(page).nth(1).click();
    const summary = details(page).getByText('Span event');
    await summary.press('Enter');
    const body = details(page).locator('.detail-body');
    await body.evaluate((element) => (element.scrollTop = 40));
    await traceList(page).evaluate((list) => (list.scrollTop = 1000));
    const landmark = traceRows(page).filter({ hasText: '/r135' });
    const place = await landmark.boundingBox();

    await send([...requests(200, 30), { id: 15, parent: 1, at: [1, 5], ...query('users') }]);
    await eventually(() => tab(page, 'Traces').textContent()).toBe('Traces 91');

    expect(await spanRows(page).nth(1).textContent()).toContain('query users');
    expect(await spanRows(page).count()).toBe(5);
    expect(await selectedSpan(page)).toContain('query carts');
    expect(await hasFocus(summary)).toBe(true);
    expect(await details(page).locator('pre').isVisible()).toBe(true);
    expect(await body.evaluate((element) => element.scrollTop)).toBe(40);
    expect(await landmark.boundingBox()).toEqual(place);
  });

  it('applies a search that is being typed to what arrives', async () => {
    const { url, send } = await serve();
    await send(requests(100, 2));
    const page = await open(url);
    const search = page.getByLabel('Search traces');
    await search.fill('/r2');
    await send(requests(199, 3));
    await eventually(() => traceRows(page).count()).toBe(2);
    expect(await hasFocus(search)).toBe(true);
  });

  it('holds on to the open trace when the history drops it', async () => {
    const { url, send } = await serve('0', '--history', '2');
    await send(checkout);
    const page = await open(url);
    await spanRows(page).nth(1).click();
    const before = await details(page).innerText();
    await send(requests(100, 3));
    await page.getByText('The server no longer keeps this trace.').waitFor();
    await spanRows(page).nth(0).click();
    await spanRows(page).nth(1).click();
    expect(await details(page).innerText()).toBe(before);
  });

  it('says when the server is gone, and goes on when it is back', async () => {
    const first = await serve();
    await first.send(checkout);
    const page = await open(first.url);
    await eventually(() => spanRows(page).count()).toBe(5);
    await first.stop();
    await page.getByRole('status').getByText('The server is gone').waitFor();
    expect(await spanRows(page).count()).toBe(5);

    const second = await serve(new URL(first.url).port);
    await second.send(requests(100, 2));
    await eventually(() => traceRows(page).count()).toBe(2);
    expect(await page.locator('.live').textContent()).toBe('Live');
  });
});
