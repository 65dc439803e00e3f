import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { sceneOf, serveMock } from '../../mocks/index.js';
import { Instrument } from '../../src/pipeline/instrument.js';
import { Recorder } from '../../src/sinks/recording/recorder.js';
import { beatnote, PATIENTLY, parseCsv } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';
import { closeBrowser, openTab, startWeb } from '../support/page.js';
import { mockOf } from '../support/scenes.js';
import { BAND_FLAGS, recordingOf } from '../support/wav.js';

const LAPTOP = { viewport: { width: 1366, height: 768 } };
const CART = { range: 5, velocity: 1, rcs: 10 };

afterAll(closeBrowser);

async function pausedFile(context, file: string, ...flags: string[]) {
  const tab = await openTab(context, LAPTOP);
  const run = await startWeb(file, ...flags);
  await run.order({ pause: true });
  await tab.page.goto(run.url);
  await tab.text('#position-text').toMatch(/of \d/);
  const seek = (timeS: number) => tab.page.getByLabel('Position in the file').fill(String(timeS));
  return { ...tab, run, seek };
}

async function served(scene: object) {
  const mock = await serveMock(sceneOf(scene), { kind: 'tcp', port: 0 });
  onTestFinished(() => mock.close());
  return mock;
}

it('keeps the log whole when the search is changed and changed back in a pause', async (context) => {
  const [file, log] = [recordingOf({ target: [CART] }, 6), join(tempFolder(), 'log.csv')];
  const { page, text, run } = await pausedFile(context, file, ...BAND_FLAGS, '--csv', log);
  for (const targets of ['still', 'all']) await page.getByLabel('Targets').selectOption(targets);
  await run.printed(/wrote \d+ rows/, 'stderr');
  await text('#state').toBe('paused');
  expect(readFileSync(log, 'utf8')).toBe((await beatnote('run', file, ...BAND_FLAGS)).stdout);
});

it('reads a file at the place that was asked for, and leaves it paused', async (context) => {
  const { page, text, run } = await pausedFile(context, recordingOf({ target: [CART] }, 10), ...BAND_FLAGS);
  await run.order({ seek: { timeS: 6 } });
  await run.order({ measure: {} });
  await page.getByRole('tab', { name: 'Reading' }).click();
  await text('#reading-report').toMatch(/^1(199|200|201)\d\.\d* mm/);
  await text('#state').toBe('paused');
  await text('#position-text').toMatch(/^6\.0 of/);
});

it('keeps a background through a seek, says that a recording ends, and downloads the whole file', async (context) => {
  const folder = tempFolder();
  const file = recordingOf({ radar: { ramp: '50ms' }, target: [{ range: 4 }, { range: 9, rcs: 10, from: 6 }] }, 70);
  const { page, text, seek } = await pausedFile(context, file, ...BAND_FLAGS, '--web-folder', folder, '--speed', '2');
  await page.getByRole('button', { name: 'Take a background' }).click();
  await page.getByRole('button', { name: 'Resume' }).click();
  await text('#background').toBe('Drop the background');
  await page.getByRole('button', { name: 'Record' }).click();
  await page.getByRole('button', { name: 'Pause' }).click();
  await seek(69);
  await text('#position-text').toMatch(/^69/);
  await text('#notices').toMatch(/recorded .*mcap.*cannot go back in time/);
  await text('#background').toBe('Drop the background');
  const rows = parseCsv(await (await fetch(new URL('tracks.csv', page.url()))).text());
  expect([rows[0].t_s < 8, rows.at(-1).t_s > 69.5, rows.every(({ range_m }) => range_m > 8)]).toEqual([
    true,
    true,
    true,
  ]);
});

it("shows a recording's own change of search, until the page has one of its own", async (context) => {
  const path = join(tempFolder(), 'changed.mcap');
  const radar = await Instrument.open({ scene: { target: [{ range: 4 }, { range: 9, rcs: 10 }] } }, { durationS: 2 });
  const recorder = await Recorder.open(path, { source: 'mock', options: {} });
  for await (const { frame, capture } of radar.processed) {
    await recorder.add(capture, [], frame);
    if (Math.abs(frame.timeS - 1) < 0.008) radar.adjust({ search: { maxRangeM: 6 } });
  }
  await recorder.close([]);
  const { page, text } = await openTab(context, LAPTOP);
  await page.goto((await startWeb(path, '--speed', '4')).url);
  await text('#state').toBe('ended');
  await text('#tracks-tab').toBe('Tracks (1)');
  expect(await page.getByLabel('To, m').inputValue()).toBe('6');
  await page.getByLabel('To, m').fill('12');
  await page.keyboard.press('Enter');
  await text('#tracks-tab').toBe('Tracks (2)');
  await text('#state').toBe('ended');
  await text('#tracks-tab').toBe('Tracks (2)');
});

it('keeps the sweep through CW and an outage, says only what is so meanwhile, and cancels a reading', async (context) => {
  const mock = await served({ target: [{ range: 5 }] });
  const { page, text } = await openTab(context, LAPTOP);
  const run = await startWeb(mock.source);
  await page.goto(run.url);
  await run.order({ configure: { bandwidthHz: 150e6, rampS: 0.016 } });
  await text('#waveform').toMatch(/150 MHz in 16 ms/);
  await text('#notices').toMatch(/strongest echo/);
  await page.getByLabel('Mode').selectOption('cw');
  await text('#waveform').toMatch(/CW/);
  expect(await (await fetch(`${run.url}profile.toml`)).text()).toMatch(/bandwidth = "150 MHz".*ramp = "16 ms"/s);

  const away = setInterval(() => mock.steer({ fault: 'unplug' }), 100);
  onTestFinished(() => clearInterval(away));
  await text('#state').toBe('reconnecting');
  await text('#rate').toBe('0.0');
  await text('#notices').toMatch(/^Warning: [^:]*.*until it is back$/);
  await page.getByRole('tab', { name: 'Reading' }).click();
  await page.getByRole('button', { name: 'Take a reading' }).click();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await text('#reading-report').toMatch(/^Cancelled/);
  clearInterval(away);
  await text('#notices').toMatch(/back after/);
  expect(await page.textContent('#notices')).not.toMatch(/until it is back/);
  await run.order({ configure: { mode: 'fmcw' } });
  await text('#waveform').toMatch(/150 MHz in 16 ms/);
});

it('shows the calibration in use, adds to its file, removes a point, and names none that is suspended', async (context) => {
  const folder = tempFolder();
  const path = join(folder, 'bench.json');
  await beatnote('calibrate', 'range', 'mock:bench@3m', '--speed', 'max', '--distance', '5m', '--calibration', path);
  const { page, text } = await openTab(context, LAPTOP);
  const run = await startWeb('mock:bench@4m', '--calibration', path, '--web-folder', folder, '--speed', '3');
  await page.goto(run.url);
  await text('#notices').toMatch(/strongest echo is at 6\.6\d m/);
  await page.getByRole('tab', { name: 'Calibrate' }).click();
  await text('#in-use').toMatch(/In use: .*bench.json.*next time.*--calibration .*bench.json/s);
  await page.getByLabel('Distance, m').fill('4');
  await page.keyboard.press('Enter');
  await text('#calibration-report').toMatch(/point at 5 m is the likely fault; remove it on the Calibrate tab/);
  await page.getByRole('button', { name: 'Remove the point at 5 m' }).click();
  await text('#points').toBe('');
  await page.getByRole('button', { name: 'Measure the reflector' }).click();
  await text('#points').toMatch(/^4 m: read 4.000 m/);
  expect(readdirSync(folder)).toEqual(['bench.json']);

  await run.order({ configure: { bandwidthHz: 200e6 } });
  await text('#calibration-name').toMatch(/^Suspended/);
  await run.order({ measure: {} });
  await text('#reading-report').toMatch(/Added to/);
  expect(parseCsv(readFileSync(join(folder, 'readings.csv'), 'utf8'))).toMatchObject([{ calibration: null }]);
});

it('shows a vibration beside the displacement', async (context) => {
  const { page, text } = await openTab(context, LAPTOP);
  await page.goto((await startWeb(mockOf({ target: [{ range: 3, swing: '50um', period: 0.05 }] }))).url);
  await text('#vibration').toMatch(/vibrates (49|50)\.?\d* µm at 20 Hz; shows up to 62.5 Hz/);
});

it('names no flag in a warning, and warns of a walker who is too near for the ramp', async (context) => {
  const { page, text } = await openTab(context, LAPTOP);
  const { url, order } = await startWeb('mock:bench', '--fault', 'swapped-iq');
  await page.goto(url);
  await text('#notices').toMatch(/I and Q are exchanged/);
  expect(await page.textContent('#notices')).not.toMatch(/--/);
  await order({ configure: { rampS: 0.032 } });
  await text('#nearest').toBe('5.4 m');
  await page.goto((await startWeb(mockOf({ target: [{ range: 2, velocity: 0.5 }] }), '--ramp', '32ms')).url);
  await text('#too-near').toMatch(/shorter ramp/);
});

it('fits every width, remembers its unit, and is worked by the arrow keys', async (context) => {
  const { page, text } = await openTab(context, LAPTOP);
  await page.goto(
    (
      await startWeb(
        mockOf({
          radar: { ramp: '2ms', sample_rate: '64kHz' },
          target: [{ range: 45, velocity: -30, rcs: 3000, repeat: 1 }],
        }),
      )
    ).url,
  );
  await text('#velocity').toMatch(/\d/);
  await page.getByLabel('Unit of speed').selectOption('km/h');
  await page.reload();
  await text('#velocity').toMatch(/108/);
  const faults = () =>
    page.evaluate(() =>
      [...document.querySelectorAll('#readout small, h2 *, .key, .key a, button, select')].flatMap((part) => {
        const { right, width, height } = part.getBoundingClientRect();
        const card = (part.closest('section') ?? document.body).getBoundingClientRect();
        const isSmall = innerWidth < 600 && part.matches('button, select') && height < 44;
        const isCut = right > card.right || (part.clientWidth > 0 && part.scrollWidth > part.clientWidth + 1);
        return width > 0 && (isCut || isSmall) ? part.textContent : [];
      }),
    );
  for (const width of [320, 390, 1280, 1440]) {
    await page.setViewportSize({ width, height: 800 });
    await expect.poll(faults, { ...PATIENTLY, timeout: 5000 }).toEqual([]);
  }
  await page.getByRole('tab', { name: 'Settings' }).press('ArrowLeft');
  expect(await page.evaluate(() => [document.activeElement.textContent, document.activeElement.ariaSelected])).toEqual([
    'Calibrate',
    'true',
  ]);
});

it('keeps the focus on a track whose row moves', async (context) => {
  const mock = await served({
    target: [
      { name: 'near', range: 4, rcs: 3 },
      { name: 'far', range: 9, rcs: 3 },
    ],
  });
  const { page, text } = await openTab(context, LAPTOP);
  await page.goto((await startWeb(mock.source)).url);
  await page
    .locator('tr', { hasText: /[89]\.\d{3}/ })
    .getByRole('button')
    .focus();
  const focused = () => page.evaluate(() => document.activeElement.ariaLabel);
  const before = await focused();
  mock.steer({ target: { name: 'far', velocity: 0.5 } });
  await text('#tracks tr').toMatch(/\+0\.[45]/);
  expect(await focused()).toBe(before);
});
