import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type BrowserContextOptions, chromium } from 'playwright-core';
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

/** A tab in Chromium. The test fails if the page throws, or asks another origin for anything. */
export async function openTab({ skip }: TestContext, options: BrowserContextOptions = {}) {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);
  skip(!executablePath, 'chromium is not installed');
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  const page = await browser.newPage(options);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('request', (request) => /^(http:\/\/127\.0\.0\.1:|data:)/.test(request.url()) || faults.push(request.url()));
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  const text = (selector: string) => expect.poll(() => page.locator(selector).first().textContent(), PATIENTLY);
  const figure = (selector: string) =>
    expect.poll(async () => Number((await page.textContent(selector))?.replace('−', '-')), PATIENTLY);
  return { page, text, figure };
}
