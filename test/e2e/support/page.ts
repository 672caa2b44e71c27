import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  chromium,
  type Browser,
  type BrowserContextOptions,
  type Locator,
  type Page,
} from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

export const CLI = resolve('dist/esm/cli.mjs');

const BROWSER_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

const scratch = mkdtempSync(join(tmpdir(), 'page-'));
let browser: Browser;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: findBrowser(),
    args: OFFLINE_FLAGS,
    ignoreDefaultArgs: ['--hide-scrollbars'],
  });
});

afterAll(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

function findBrowser(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = BROWSER_NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env.CHROMIUM_PATH ?? onPath.find((each) => existsSync(each));
  if (!path) throw new Error('These tests need Chromium: put it on PATH, or set CHROMIUM_PATH.');
  return path;
}

/** Runs `nr-bridge compare --html` on these files, and gives the address of the page. */
export function compare(files: Record<string, string>, flags: string[] = [], status = 0): string {
  const cwd = mkdtempSync(join(scratch, 'run-'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const args = [CLI, 'compare', ...flags, ...Object.keys(files), '--html', 'page.html'];
  const run = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  expect(run.status, run.stderr).toBe(status);
  return pathToFileURL(join(cwd, 'page.html')).href;
}

/** The test fails if the page throws, breaks its own policy or asks for anything elsewhere. */
export async function open(url: string, options: BrowserContextOptions = {}): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const own = url.startsWith('file:') ? url.replace(/#.*/, '') : new URL(url).origin;
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('console', (message) => {
    if (!message.text().startsWith('Failed to load resource')) faults.push(message.text());
  });
  page.on('request', (request) => {
    if (!request.url().startsWith(own)) faults.push(request.url());
  });
  onTestFinished(async () => {
    await page.context().close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const eventually = <Value>(read: () => Promise<Value> | Value) =>
  expect.poll(read, { timeout: 30_000 });

export const traceList = (page: Page) => page.getByRole('listbox', { name: 'Traces' });
export const traceRows = (page: Page) => traceList(page).getByRole('option');
export const tree = (page: Page) => page.getByRole('tree');
export const spanRows = (page: Page) => page.getByRole('treeitem');
export const details = (page: Page) => page.getByRole('region', { name: 'Span details' });
export const tab = (page: Page, name: string) =>
  page.getByRole('navigation').getByRole('link', { name });

/** The selected span, found as a screen reader finds it. */
export const selectedSpan = (page: Page) =>
  tree(page).evaluate(
    (list) => document.getElementById(list.getAttribute('aria-activedescendant')!)?.ariaLabel,
  );

export const hasFocus = (locator: Locator) =>
  locator.evaluate((element) => element === document.activeElement);

/** Whether a click on its middle would reach it. */
export const isInSight = (locator: Locator) =>
  locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  });

export async function press(page: Page, ...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
}
