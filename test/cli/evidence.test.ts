import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadingAdvice, permissionAdvice } from '../../src/sources/audio/advice.js';
import { benchWav } from '../support/bench-signal.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { slow, some } from '../support/quick.js';

const BAND = ['--carrier', '24.125GHz', '--bandwidth', '200MHz'];
const FAST = ['--speed', 'max', '--duration', '3s'];
const rangesOf = (stdout: string) => parseCsv(stdout).map(({ range_m }) => range_m);

it.each(some(['native', 'urad', 'lines']))(
  'plays a trace of the %s mock through its driver, to the same rows',
  async (device) => {
    const trace = join(tempFolder(), 'run.trace');
    const live = await beatnote(
      'run',
      'mock:bench',
      '--device',
      device,
      '--duration',
      '1.5s',
      '--speed',
      '4',
      '--trace',
      trace,
      '--detections',
      '-',
    );
    const again = await beatnote('run', trace, '--detections', '-');
    expect([again.code, again.stderr]).toEqual([
      0,
      expect.stringMatching(/a trace of mock:bench, by beatnote \d.* with Node v\d/),
    ]);
    expect(again.stderr).not.toMatch(/warning/);
    const rows = rangesOf(live.stdout);
    expect(rows.length).toBeGreaterThan(5);
    // A polled module's sweeps are timed by the computer, so its rows differ in their last digits.
    expect(rangesOf(again.stdout).slice(0, rows.length)).toEqual(
      device === 'urad' ? rows.map((rangeM) => expect.closeTo(rangeM, 2)) : rows,
    );
  },
);

it('opens a trace of version 1', async () => {
  expect((await beatnote('inspect', fixture('trace-v1.jsonl'))).stdout).toMatch(/the strongest echo is at 2\.[45]\d m/);
});

slow('keeps the trace of a run that gets no answer, which then fails in the same way', async () => {
  const trace = join(tempFolder(), 'run.trace');
  const live = await beatnote('inspect', 'mock', '--fault', 'wrong-baud', '--trace', trace);
  expect(readFileSync(trace, 'utf8')).toMatch(/"sent":/);
  for (const { code, stderr } of [live, await beatnote('inspect', trace)])
    expect([code, stderr]).toEqual([1, expect.stringMatching(/no answer to "identify"/)]);
});

it.each(
  some([
    ['swapped-iq', 'native', /--swap-iq/],
    ['dead-q', 'native', /channel 2 \(q\) is dead/],
    ['no-sync', 'lines', /no sync/],
    ['inverted-sync', 'lines', /--up-when low/],
    ['automatic-gain', 'lines', /automatic gain/],
  ]),
)('names the fault %s', async (fault, device, cause) => {
  expect((await beatnote('run', 'mock:bench', '--device', device, '--fault', fault, ...FAST)).stderr).toMatch(cause);
});

it('draws the raw channels, with their edges if there are any', async () => {
  for (const [gain, edges] of [
    [1, 8],
    [0, 0],
  ]) {
    const wav = benchWav({}, 0.5, ({ sync, i }) => [gain * sync, i]);
    await beatnote('inspect', wav, '--channels', 'sync', 'beat', '--plot', `${wav}.svg`);
    const svg = readFileSync(`${wav}.svg`, 'utf8');
    expect([svg.match(/Channel \d/g), svg.match(/data-edge/g)?.length ?? 0]).toEqual([
      ['Channel 1', 'Channel 2'],
      2 * edges,
    ]);
  }
});

it('finds clipping beside a large offset', async () => {
  const wav = benchWav({}, 0.5, ({ sync, i }) => [sync, Math.max(-1, 6 * i - 0.9)]);
  expect((await beatnote('inspect', wav, ...BAND, '--channels', 'sync beat')).stdout).toMatch(
    /clips in \d+% .* rests at -0\.\d+/,
  );
});

slow('logs the start, an outage with its warning, and the stop', async () => {
  const { stdout } = await beatnote('run', 'mock:bench', '--fault', 'unplug:1s', '--duration', '3s', '--events', '-');
  const kinds = parseCsv(stdout).map(({ event, code }) => code ?? event);
  expect(kinds.slice(0, 4)).toEqual(['start', 'disconnected', 'outage', 'back']);
  expect(kinds.at(-1)).toBe('stop');
});

it('says how much of each hour was watched, by a log of events of version 1', async () => {
  const folder = tempFolder();
  for (const name of ['events-v1.csv', 'passes-v1.csv']) tempFile(name, readFileSync(fixture(name)), folder);
  const { passes, hours } = JSON.parse((await beatnote('report', folder, '--json')).stdout);
  expect([passes, hours.reduce((sum, { watched_s }) => sum + watched_s, 0)]).toEqual([5, 210]);
});

it('words the advice about a sound card for each system', () => {
  expect(['win32', 'linux'].map(loadingAdvice)).toEqual([
    expect.stringMatching(/VCRUNTIME140/),
    expect.stringMatching(/libasound2/),
  ]);
  expect(['win32', 'darwin', 'linux'].map(permissionAdvice)).toEqual([
    expect.stringMatching(/desktop apps/),
    expect.stringMatching(/terminal/),
    undefined,
  ]);
});
