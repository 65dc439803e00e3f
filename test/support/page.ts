import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { expect, onTestFinished, type TestContext } from 'vitest';
import { PATIENTLY, startBeatnote } from './cli.js';

/** Runs with the live page on a free port, unless the arguments name one. */
export async function startWeb(...args: string[]) {
  const run = startBeatnote('run', ...args, ...(args.includes('--web') ? [] : ['--web', '0']));
  const [url, port] = await run.printed(/http:\/\/127\.0\.0\.1:(\d+)\//, 'stderr');
  const order = (body: unknown) =>
    fetch(`${url}control`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  return { ...run, url, port, order };
}

/** The shell has no window to draw, and so takes far less processor time. */
const CHROMIUM = ['chromium-headless-shell', 'chromium', 'chromium-browser']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

let browser: Promise<Browser> | undefined;

/** The tests of one file share a browser, and give this to `afterAll`. */
export async function closeBrowser() {
  await (await browser)?.close();
  browser = undefined;
}

/** A tab in Chromium, with storage of its own. The test fails if the page throws, or asks another origin for anything. */
export async function openTab({ skip }: TestContext, options: BrowserContextOptions = {}) {
  skip(!CHROMIUM, 'chromium is not installed');
  browser ??= chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
  const page = await (await browser).newPage(options);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('request', (request) => /^(http:\/\/127\.0\.0\.1:|data:)/.test(request.url()) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  const text = (selector: string) => expect.poll(() => page.locator(selector).first().textContent(), PATIENTLY);
  const figure = (selector: string) =>
    expect.poll(async () => Number((await page.textContent(selector))?.replace('−', '-')), PATIENTLY);
  return { page, text, figure };
}
