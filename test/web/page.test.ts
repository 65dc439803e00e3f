import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { parseCsv } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { closeBrowser, openTab, startWeb } from '../support/page.js';
import { mockOf } from '../support/scenes.js';
import { BAND_FLAGS, recordingOf } from '../support/wav.js';

const TWO = {
  target: [
    { range: 6.4, rcs: 3 },
    { range: 12.3, rcs: 20 },
  ],
};

afterAll(closeBrowser);

it('shows the true range, keeps it through a change of bandwidth, and survives a restart', async (context) => {
  const { page, text, figure } = await openTab(context);
  const first = await startWeb(mockOf(TWO));
  await page.goto(first.url);
  await figure('#range').toBeCloseTo(6.4, 1);
  await text('#notices').toContain('strongest echo');

  await text('#resolution').toBe('625 mm');
  await page.getByLabel('Bandwidth').fill('150');
  await text('#resolution').toBe('999 mm');
  await text('#reach').toBe('64 m');
  await text('#top-speed').toBe('50 m/s');
  await page.keyboard.press('Enter');
  await text('#waveform').toContain('150 MHz');
  const changedS = Number.parseFloat((await page.textContent('#elapsed')) ?? '');
  await expect
    .poll(async () => Number.parseFloat((await page.textContent('#elapsed')) ?? ''), { timeout: 60_000 })
    .toBeGreaterThan(changedS + 1.5);
  await figure('#range').toBeCloseTo(6.4, 1);
  await text('#following').toMatch(/^Track [12],/);

  first.child.kill();
  expect((await first.ended).code).toBe(0);
  await text('#state').toBe('disconnected');
  expect(await page.isVisible('#offline')).toBe(true);
  await startWeb(mockOf({ target: [{ range: 9.1, rcs: 10 }] }), '--web', first.port);
  await figure('#range').toBeCloseTo(9.1, 1);
  expect(await page.isVisible('#offline')).toBe(false);
});

it('is worked from the keyboard at the width of a phone, and says why a setting is refused', async (context) => {
  const { page, text, figure } = await openTab(context, { viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
  await page.goto((await startWeb(mockOf(TWO))).url);
  await figure('#range').toBeCloseTo(6.4, 1);
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.dataset.theme]),
  ).toEqual([360, 'dark']);

  await page
    .locator('tr', { hasText: /12\.[23]/ })
    .getByRole('button')
    .press('Enter');
  await figure('#range').toBeCloseTo(12.3, 1);
  await page.keyboard.press('p');
  await text('#state').toBe('live, picture held');
  await page.keyboard.press('p');
  await page.keyboard.press('n');
  await figure('#range').toBeCloseTo(6.4, 1);

  await page.getByLabel('Bandwidth').fill('900');
  await page.keyboard.press('Enter');
  await text('#sweep .refusal').toMatch(/leaves the band of 24 GHz to 24.25 GHz .*248MHz around 24.125GHz would fit$/);
  await text('#elapsed').not.toBe(await page.textContent('#elapsed'));
  expect(await page.getByLabel('Bandwidth').inputValue()).toBe('900');
  await page.getByLabel('Bandwidth').fill('240');
  await page.getByLabel('From, m').fill('8');
  await page.keyboard.press('Enter');
  await figure('#range').toBeCloseTo(12.3, 1);
  await page.getByLabel('Mode').selectOption('sawtooth');
  await expect.poll(() => page.isVisible('#spectrum-1'), { timeout: 60_000 }).toBe(false);
  await page.getByRole('button', { name: 'Take a background' }).press('Enter');
  await text('#background').toBe('Drop the background');
  await text('#following').toBe('No target');
});

it('plays a file, pauses it, stays up at its end, and gives the rows of the log', async (context) => {
  const { page, text, figure } = await openTab(context);
  const name = '<img src=x onerror=alert(1)>.wav';
  const file = tempFile(name, readFileSync(recordingOf({ target: [{ range: 8, rcs: 10 }] }, 4)));
  const log = join(tempFolder(), 'log.csv');
  const run = await startWeb(file, ...BAND_FLAGS, '--csv', log);
  await run.order({ pause: true });
  await page.goto(run.url);
  await text('#state').toBe('paused');
  await page.getByRole('button', { name: 'Resume' }).click();
  await text('#state').toBe('ended');

  await page.reload();
  await figure('#range').toBeCloseTo(8, 1);
  await text('#title').toBe(name);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  const csv = readFileSync(await download.path(), 'utf8');
  expect(parseCsv(csv).length).toBeGreaterThan(200);
  expect(csv).toBe(readFileSync(log, 'utf8'));
  run.child.kill('SIGINT');
  expect((await run.ended).code).toBe(0);
});
