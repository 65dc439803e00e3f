import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { McapWriter, TempBuffer } from '@mcap/core';
import { expect, it } from 'vitest';
import { beatnote, parseCsv, startBeatnote } from '../../support/cli.js';
import { fixture, tempFile, tempFolder } from '../../support/folder.js';
import { near } from '../../support/near.js';
import { startWeb } from '../../support/page.js';
import { slow, some } from '../../support/quick.js';
import { record } from '../../support/recording.js';
import { mockOf, readAll } from '../../support/scenes.js';
import { BAND_FLAGS, recordingOf } from '../../support/wav.js';

const CART = { target: [{ range: 6, velocity: 1, rcs: 20 }] };

it.each(
  some([
    ['mock:walker', '--targets', 'moving'],
    ['mock:one-channel', '--mode', 'sawtooth'],
    ['mock:traffic', '--mode', 'cw', '--angle', '20deg'],
    ['mock:pulsed'],
    ['mock:walker', '--fault', 'flip:0.1s', '--fault', 'unplug:0.5s', '--duration', '3s'],
    ['mock:walker', '--device', 'urad', '--mode', 'dual-slope'],
    ['mock:walker', '--device', 'ld2450'],
    ['mock:scan', '--duration', '5s'],
  ]),
)('replays %s %s %s byte for byte', async (...args) => {
  const live = await record(...args);
  expect(parseCsv(live.stdout).length).toBeGreaterThan(3);
  const replay = await beatnote('run', live.path, '--csv', '-');
  expect(replay.stdout).toBe(live.stdout);
  expect(/\d+ lost/.exec(replay.stderr)?.[0]).toBeDefined();
});

it('replays a resampled file whose I and Q were swapped, with the flag again or without', async () => {
  const live = await record(
    recordingOf(CART, 1, ({ sync, i, q }) => [q, i, sync]),
    ...BAND_FLAGS,
    '--swap-iq',
  );
  expect(parseCsv(live.stdout).at(-1).velocity_mps).toBeCloseTo(1, 1);
  for (const flags of [[], ['--swap-iq']])
    expect((await beatnote('run', live.path, ...flags)).stdout).toBe(live.stdout);
  expect((await beatnote('run', live.path, '--no-swap-iq')).stderr).toMatch(/negative range/);
});

it('keeps the calibration, and can leave it out', async () => {
  const [source, calibration] = [mockOf({ target: [{ range: 8, rcs: 20 }] }), join(tempFolder(), 'c.json')];
  await beatnote('calibrate', 'range', source, '--distance', '8.8m', '--calibration', calibration, '--speed', 'max');
  const live = await record(source, '--calibration', calibration);
  expect(parseCsv(live.stdout).at(-1).range_m).toBeCloseTo(8.8, 1);
  expect((await beatnote('run', live.path)).stdout).toBe(live.stdout);
  expect(parseCsv((await beatnote('run', live.path, '--no-calibration')).stdout).at(-1).range_m).toBeCloseTo(8, 1);
});

slow('replays what was changed on the page', async () => {
  const path = join(tempFolder(), 'a.mcap');
  const run = await startWeb('mock:walker', '--record', path, '--csv', '-');
  await run.printed(/measured/);
  await run.order({ adjust: { search: { maxRangeM: 12 }, background: 'take' } });
  await run.order({ configure: { bandwidthHz: 200e6 } });
  await run.printed(/,2\.\d{6},\d,measured/);
  run.child.kill();
  const { stdout } = await run.ended;
  expect((await beatnote('run', path)).stdout).toBe(stdout);
});

it('solves again with other flags, and says which it cannot honour', async () => {
  const { path } = await record('mock:walker');
  const lastRangesM = async (options: object) =>
    (await readAll(path, options)).frames.at(-1).tracks.map(({ rangeM }) => rangeM);
  expect(await lastRangesM({ targets: 'still' })).toEqual([expect.closeTo(15, 1)]);
  expect(await lastRangesM({ targets: 'still', bandwidthHz: 120e6 })).toEqual([expect.closeTo(30, 1)]);
  expect((await readAll(path, { rampS: 0.004 })).warnings[0].message).toMatch(/ignores --ramp/);
});

it('opens version 1, and gives the log that was written with it', async () => {
  const rows = parseCsv((await beatnote('run', fixture('recording-v1.mcap'))).stdout);
  const logged = parseCsv(readFileSync(fixture('tracks-v2.csv'), 'utf8'));
  expect(rows).toMatchObject(
    logged.map(({ time_utc, t_s, range_m }) => ({ time_utc, t_s, range_m: expect.closeTo(range_m, 2) })),
  );
});

slow('leaves whole lines and a recording that opens after kill -9', async () => {
  const [path, csv] = ['a.mcap', 'a.csv'].map((name) => join(tempFolder(), name));
  const run = startBeatnote('run', 'mock:bench', '--record', path, '--csv', csv, '--csv', '-');
  await run.printed(/,1\.\d{6},1,measured/);
  run.child.kill('SIGKILL');
  const seenS = parseCsv((await run.ended).stdout).at(-1).t_s;
  const logged = readFileSync(csv, 'utf8');
  expect(logged).toMatch(/,\n$/);
  expect(parseCsv(logged).at(-1).t_s).toBeGreaterThanOrEqual(seenS);
  const replay = await beatnote('run', path);
  expect([replay.code, logged.startsWith(replay.stdout)]).toEqual([0, true]);
  expect(parseCsv(replay.stdout).at(-1).t_s).toBeGreaterThan(seenS - 1);
  expect(replay.stderr).toMatch(/warning: .* breaks off after/);
});

it('loses one sweep to a damaged byte, and none before a cut', async () => {
  const bytes = readFileSync(fixture('recording-v1.mcap'));
  const whole = await readAll(fixture('recording-v1.mcap'));
  const middle = bytes.length >> 1;
  const damaged = await readAll(tempFile('a.mcap', bytes.with(middle, bytes[middle] ^ 1)));
  expect([damaged.frames.length, damaged.lostSweeps, damaged.warned]).toEqual([
    whole.frames.length - 1,
    1,
    ['damaged-file'],
  ]);
  const cut = await readAll(tempFile('a.mcap', Buffer.concat([bytes.subarray(0, middle)])));
  expect([cut.frames.length, cut.warned]).toEqual([near(whole.frames.length / 2, 2), ['cut-file']]);
});

it.each([
  [[['version', '4']], /is of version 4.*update it/],
  [undefined, /holds no beatnote recording/],
])('refuses an MCAP file with %j', async (fields, message) => {
  const writable = new TempBuffer();
  const writer = new McapWriter({ writable });
  await writer.start();
  if (fields) await writer.addMetadata({ name: 'beatnote', metadata: new Map(fields as [string, string][]) });
  await writer.end();
  await expect(readAll(tempFile('a.mcap', writable.get()))).rejects.toThrow(message);
});

it('does not replace a recording without --force', async () => {
  const path = tempFile('a.mcap', 'precious');
  expect((await beatnote('run', 'mock', '--record', path)).stderr).toMatch(/exists; add --force/);
  expect(statSync(path).size).toBe(8);
});
