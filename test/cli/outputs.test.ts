import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { beatnote, parseCsv, startBeatnote } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { some } from '../support/quick.js';
import { BAND_FLAGS, recordingOf } from '../support/wav.js';

const TRACKS_HEADER =
  'time_utc,t_s,track_id,state,range_m,velocity_mps,range_sd_m,velocity_sd_mps,snr_db,displacement_mm,rcs_dbsm,azimuth_deg,gap_s,azimuth_sd_deg\n';

const run = (scene: string, ...args: string[]) =>
  beatnote('run', `mock:${scene}`, '--duration', '0.5s', '--speed', 'max', ...args);
const textOf = (path: string) => readFileSync(path, 'utf8');

it('gives a pipe the tracks, and keeps all else on stderr', async () => {
  const { stdout, stderr } = await run('bench');
  expect(stdout.startsWith(TRACKS_HEADER)).toBe(true);
  expect(stdout).toMatch(
    /\n[\d-]{10}T[\d:.]{12}Z,0\.488000,1,measured,2\.\d{4},-?0\.\d{4},0\.\d{4},0\.\d{4},\d+\.\d,-?0\.\d{3},,,,\n$/,
  );
  expect(stderr).toMatch(/^(note: .*\n)+$/);
  expect(stderr).toContain('31 sweeps in 0.5 s of signal, 0 lost, 1 track');
});

it('writes the header even with no rows', async () => {
  expect((await run('empty')).stdout).toBe(TRACKS_HEADER);
});

it('writes detections with their signed beats', async () => {
  const { stdout } = await run('bench', '--detections', '-');
  expect(stdout).toMatch(/^time_utc,t_s,range_m,velocity_mps,snr_db,f_up_hz,f_down_hz,azimuth_deg,gap_s\n/);
  expect(parseCsv(stdout)[0]).toMatchObject({
    f_up_hz: expect.closeTo(500.3, 0),
    f_down_hz: expect.closeTo(-500.3, 0),
  });
});

it('writes the same rows as JSON lines, and to every --csv', async () => {
  const folder = tempFolder();
  const { stdout } = await run('bench', '--csv', '-', '--csv', join(folder, 'a.jsonl'), '--csv', join(folder, 'new/'));
  const lines = textOf(join(folder, 'a.jsonl')).trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toEqual(parseCsv(stdout));
  const [stamped] = readdirSync(join(folder, 'new'));
  expect(stamped).toMatch(/^tracks-\d{4}-.*Z\.csv$/);
  expect(textOf(join(folder, 'new', stamped))).toBe(stdout);
});

it.each(
  some([
    [['--targets', 'moving'], [expect.closeTo(8, 0)]],
    [['--targets', 'still'], [expect.closeTo(15, 1)]],
    [['--min-range', '12m'], [expect.closeTo(15, 1)]],
    [['--max-range', '5m'], []],
  ]),
)('keeps to %j', async (flags, rangesM) => {
  const rows = parseCsv((await run('walker', '--duration', '0.8s', ...flags)).stdout);
  expect(rows.filter(({ t_s }) => t_s === 0.792).map(({ range_m }) => range_m)).toEqual(rangesM);
});

describe('a file that exists', () => {
  it('is left alone without --force', async () => {
    const path = tempFile('log.csv', 'precious');
    expect(await run('bench', '--csv', path)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/--append or --force/),
    });
    expect((await run('bench', '--csv', path, '--append')).stderr).toMatch(/cannot append/);
    await run('moon', '--csv', path, '--force');
    expect(textOf(path)).toBe('precious');
    await run('empty', '--csv', path, '--force');
    expect(textOf(path)).toBe(TRACKS_HEADER);
  });

  it('is never replaced when it is the source', async () => {
    const path = recordingOf({}, 0.2);
    expect((await beatnote('run', path, ...BAND_FLAGS, '--csv', path, '--force')).stderr).toMatch(/is the source/);
  });

  it.each([
    ['tracks-v1.csv', '--csv', /^\S+,3,measured(,[^,]*){8}\n/],
    ['tracks-v2.csv', '--csv', /^\S+,2,measured(,[^,]*){9}\n/],
    ['tracks-v3.csv', '--csv', /^\S+,2,measured(,[^,]*){10}\n/],
    ['detections-v3.csv', '--detections', /^\S+,0\.008000,2\.\d+(,[^,]+){4},,\n/],
    ['tracks-v1.jsonl', '--csv', /^\{\S+"track_id":3,/],
    ['detections-v1.csv', '--detections', /^\S+,0\.008000,2\.\d+(,[^,]+){4}\n/],
    ['detections-v2.csv', '--detections', /^\S+,0\.008000,2\.\d+(,[^,]+){4},\n/],
  ])('%s is continued by --append, with new ids', async (name, flag, nextRow) => {
    const before = textOf(fixture(name));
    const path = tempFile(name, before);
    await run('bench', flag, path, '--append');
    expect(textOf(path).slice(0, before.length)).toBe(before);
    expect(textOf(path).slice(before.length)).toMatch(nextRow);
  });
});

it.each(some(['SIGINT', 'SIGTERM'] as const))('ends cleanly on %s, with every row written', async (signal) => {
  const path = join(tempFolder(), 'log.csv');
  const { child, printed, ended } = startBeatnote('run', 'mock:bench', '--csv', '-', '--csv', path);
  await printed(/measured/);
  child.kill(signal);
  const { stdout, stderr, code } = await ended;
  expect([code, textOf(path)]).toEqual([0, stdout]);
  expect(stderr).toMatch(/sweeps in .* of signal/);
});

it('ends cleanly when its reader goes', async () => {
  const { child, printed, ended } = startBeatnote('run', 'mock:bench');
  await printed(/measured/);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('error') });
});

it('lists ports, inputs, devices, profiles and scenes', async () => {
  expect((await beatnote('list')).stdout).toMatch(
    /Serial ports.*Audio inputs.*native .*urad .*k-lc6 .*bench .*walker /s,
  );
});
