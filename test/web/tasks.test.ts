import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { beatnote, PATIENTLY, parseCsv } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { closeBrowser, openTab, startWeb } from '../support/page.js';
import { mockOf } from '../support/scenes.js';
import { BAND_FLAGS, recordingOf } from '../support/wav.js';

const LAPTOP = { viewport: { width: 1366, height: 768 } };

afterAll(closeBrowser);

it('records, calibrates, takes a reading and gives its settings, all into the one folder', async (context) => {
  const { page, text, figure } = await openTab(context, LAPTOP);
  const folder = tempFolder();
  const saved = (start: string) => join(folder, readdirSync(folder).find((name) => name.startsWith(start)) ?? start);
  await page.goto((await startWeb('mock:bench@4m', '--web-folder', folder, '--speed', '2')).url);
  await figure('#range').toBeCloseTo(4, 1);

  await page.getByRole('button', { name: 'Record' }).click();
  await text('#notices').toMatch(/recording to .*mcap/);
  await page.getByRole('tab', { name: 'Reading' }).click();
  await page.getByLabel('Label').fill('=corner');
  await page.getByRole('button', { name: 'Take a reading' }).click();
  await text('#reading-report').toMatch(/^(3999|4000)\.\d+ mm ± 0\.\d+ \(95%\).*Not calibrated.*Calibrate tab/);
  expect(parseCsv(readFileSync(saved('readings'), 'utf8'))).toHaveLength(1);

  await page.getByRole('tab', { name: 'Calibrate' }).click();
  await page.getByLabel('Distance, m').fill('4.1');
  await page.keyboard.press('Enter');
  await text('#step-range .refusal').toMatch(/stop the recording first/);
  await page.getByRole('button', { name: 'Stop recording' }).click();
  await text('#record').toBe('Record');
  const replayed = await beatnote('measure', saved('recording'), '--json');
  expect(JSON.parse(replayed.stdout).targets[0].range_m).toBeCloseTo(4, 2);

  await page.getByRole('button', { name: 'Measure the reflector' }).click();
  await text('#calibration-report').toMatch(/bandwidth 234\.\d+ MHz.*Saved in/);
  await figure('#range').toBe(4.1);
  await page.getByLabel('Distance, m').fill('9');
  await page.keyboard.press('Enter');
  await text('#calibration-report').toMatch(/^Failed: /);

  await page.getByRole('tab', { name: 'Settings' }).click();
  await page.getByLabel('To, m').fill('7');
  await page.keyboard.press('Enter');
  const profile = async () => (await fetch(new URL('profile.toml', page.url()))).text();
  await expect.poll(profile, PATIENTLY).toContain('max_range = "7 m"');
  const again = await beatnote('measure', 'mock:bench@4m', '--profile', tempFile('my.toml', await profile()), '--json');
  expect(JSON.parse(again.stdout).targets[0].range_m).toBeCloseTo(4.1, 2);
  expect(readdirSync(folder)).toHaveLength(3);
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]),
  ).toEqual([1366, 768]);
});

it('saves nothing unless a folder was named', async () => {
  const { order } = await startWeb('mock:bench');
  for (const command of [{ record: true }, { calibrate: { kind: 'background' } }])
    expect(await (await order(command)).text()).toMatch(/no folder to save in/);
  expect((await order({ record: true, path: '/tmp' })).status).toBe(422);
  expect(await (await order({ seek: { timeS: 0 } })).text()).toMatch(/only a file/);
});

it('follows one mover among walls, and replays, seeks and solves again after the file has ended', async (context) => {
  const { page, text, figure } = await openTab(context, LAPTOP);
  const walls = [3, 5, 7, 9, 11, 13].map((range) => ({ range, rcs: range ** 3 / 20 }));
  const file = recordingOf({ target: [...walls, { range: 16, velocity: 1.5, rcs: 10 }] }, 4);
  await page.goto((await startWeb(file, ...BAND_FLAGS, '--speed', '4')).url);
  await text('#state').toBe('ended');
  await text('#following').toMatch(/the strongest mover/);
  await text('#tracks tr').toMatch(/\+1\.[45]/);
  await figure('#range').toBeCloseTo(22, 0);
  await page.getByRole('tab', { name: 'Passes (1)' }).click();
  await text('#passes').toMatch(/away1\.5/);

  const pointAt = async (chart: string, across: number, up: number) => {
    const { x = 0, y = 0, width = 0, height = 0 } = (await page.locator(`${chart} .u-over`).boundingBox()) ?? {};
    await page.mouse.move(x + across * width, y + (1 - up) * height);
    return ((await page.textContent(`${chart} .tip`))?.match(/-?[\d.]+/g) ?? []).map(Number);
  };
  const [, topM] = await pointAt('#waterfall', 0.9, 0.99);
  const wallDb = async () => (await pointAt('#waterfall', 0.9, (0.99 * 7) / topM))[2];
  const loudDb = await wallDb();
  await page.getByLabel('only what moves').check();
  await expect.poll(wallDb, PATIENTLY).toBeLessThan(loudDb - 20);

  await page.getByLabel('max-hold').check();
  const [fromM] = await pointAt('#spectrum-0', 0.25, 0.5);
  await text('#spectrum-0 .tip').toMatch(/dBFS, at most/);
  await page.mouse.down();
  await pointAt('#spectrum-0', 0.5, 0.5);
  await page.mouse.up();
  await expect.poll(async () => (await pointAt('#spectrum-0', 0.01, 0.5))[0], PATIENTLY).toBeCloseTo(fromM, 0);
  await page.getByRole('tab', { name: 'Range-velocity map' }).click();
  await text('#map-key').toMatch(/to [2-9]\d dB over the noise/);

  await page.getByLabel('To, m').fill('8');
  await page.keyboard.press('Enter');
  await text('#tracks-tab').toBe('Tracks (3)');
  await text('#state').toBe('ended');
  await page.getByLabel('To, m').fill('');
  await page.keyboard.press('Enter');
  await text('#tracks-tab').toBe('Tracks (7)');

  await page.getByRole('button', { name: 'Replay' }).click();
  await figure('#range').not.toBeGreaterThan(21);
  await text('#state').toBe('ended');
});

it('seeks in a paused file, and still writes the whole log', async (context) => {
  const { page, text, figure } = await openTab(context, LAPTOP);
  const file = recordingOf({ target: [{ range: 5, velocity: 1, rcs: 10 }] }, 10);
  const log = join(tempFolder(), 'log.csv');
  const run = await startWeb(file, ...BAND_FLAGS, '--csv', log);
  await run.order({ pause: true });
  await page.goto(run.url);
  await text('#position-text').toMatch(/of 10\.0 s/);
  for (const timeS of [8, 2]) {
    await page.getByLabel('Position in the file').fill(String(timeS));
    await figure('#range').toBeCloseTo(5 + timeS, 1);
    await text('#state').toBe('paused');
  }
  expect(readFileSync(log, 'utf8')).toBe((await beatnote('run', file, ...BAND_FLAGS)).stdout);
});

it('does not blame the power when a road is empty', async (context) => {
  const { page, text } = await openTab(context);
  const { url } = await startWeb(mockOf({ target: [{ range: 5, velocity: 2, until: 1 }] }), '--speed', '3');
  await page.goto(url);
  await text('#elapsed').toMatch(/^([7-9]|\d\d)\./);
  expect(await page.textContent('#notices')).not.toMatch(/power/);
});
