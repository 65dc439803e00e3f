import { existsSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { beatnote, PATIENTLY, parseCsv, startBeatnote } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { slow } from '../support/quick.js';

const BRIEF = ['mock:bench', '--duration', '0.5s', '--speed', 'max'];

slow('refuses a second run on a log that is being written, but not after the first was killed', async () => {
  const folder = tempFolder();
  const log = join(folder, 'log.csv');
  const first = startBeatnote('run', 'mock:bench', '--csv', log, '--append');
  await vi.waitFor(() => expect(parseCsv(readFileSync(log, 'utf8')).length).toBeGreaterThan(5), PATIENTLY);
  for (const flag of ['--append', '--force'])
    expect(await beatnote('run', ...BRIEF, '--csv', log, flag)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/being written by another run/),
    });
  first.child.kill('SIGKILL');
  await first.ended;
  const rows = parseCsv(readFileSync(log, 'utf8'));
  expect(rows.length).toBeGreaterThan(5);
  expect((await beatnote('run', ...BRIEF, '--csv', log, '--append')).code).toBe(0);
  expect(parseCsv(readFileSync(log, 'utf8')).slice(0, rows.length)).toEqual(rows);
  expect(readdirSync(folder)).toEqual(['log.csv']);
});

slow('keeps both points of overlapping calibrations, and follows a link', async () => {
  const folder = tempFolder();
  const [link, real] = ['link.json', 'real.json'].map((name) => join(folder, name));
  symlinkSync(real, link);
  const step = (range: string, path: string) =>
    startBeatnote('calibrate', 'range', `mock:bench@${range}`, '--distance', range, '--calibration', path).ended;
  await Promise.all([step('3m', link), step('7m', real)]);
  expect(
    JSON.parse((await beatnote('measure', ...BRIEF, '--calibration', link, '--json')).stdout).calibration_points,
  ).toBe(2);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
});

slow('keeps both of two overlapping readings in a new table', async () => {
  const table = join(tempFolder(), 'readings.csv');
  await Promise.all(
    ['a', 'b'].map((label) => startBeatnote('measure', 'mock:bench', '--append', table, '--label', label).ended),
  );
  expect(
    parseCsv(readFileSync(table, 'utf8'))
      .map(({ label }) => label)
      .sort(),
  ).toEqual(['a', 'b']);
});

it('never writes over an input, even by force', async () => {
  const profile = tempFile('radar.toml', 'version = 1\n');
  const scene = tempFile('scene.toml', 'version = 1\n[[target]]\nrange = "3m"\nrcs = "1m2"\n');
  for (const input of [profile, scene]) {
    const before = readFileSync(input);
    const { code, stderr } = await beatnote(
      'run',
      `mock:${scene}`,
      '--duration',
      '0.1s',
      '--profile',
      profile,
      '--csv',
      input,
      '--force',
    );
    expect([code, stderr, readFileSync(input)]).toEqual([2, expect.stringMatching(/is an input of this run/), before]);
  }
});

it('continues a table of readings as a spreadsheet saved it, and draws its plot again', async () => {
  const columns =
    'time_utc;label;notes;target;range_m;range_uncertainty_m;range_sd_m;velocity_mps;snr_db;sweeps;source;calibration';
  const table = tempFile(
    'readings.csv',
    `\ufeff${columns}\r\n2026-10-14T02:40:26Z;door;taped;1;2,4999;0,0002;0,0001;0;58,2;19;a.wav;\r\n`,
  );
  const plot = table.replace('.csv', '.svg');
  for (const label of ['first', 'second'])
    expect((await beatnote('measure', ...BRIEF, '--append', table, '--plot', plot, '--label', label)).code).toBe(0);
  expect(readFileSync(table, 'utf8').split('\r\n').slice(2)).toEqual([
    expect.stringMatching(/Z;first;;1;\d,\d{4};/),
    expect.stringMatching(/Z;second;;1;\d,\d{4};/),
    '',
  ]);
  expect(existsSync(plot)).toBe(true);
});

it('shows the reading though its table cannot be continued, and says what differs', async () => {
  const table = tempFile('readings.csv', 'time_utc,label,target,range_m\n');
  expect(await beatnote('measure', ...BRIEF, '--append', table)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^\d\.\d+ m ±/),
    stderr: expect.stringMatching(/it lacks range_uncertainty_m/),
  });
});
