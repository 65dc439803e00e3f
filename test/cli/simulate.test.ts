import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { score } from '../../src/index.js';
import { parseCsv } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { runInProcess } from '../support/in-process.js';
import { some } from '../support/quick.js';

const CART = '[[target]]\nname = "cart"\nrange = "6m"\nvelocity = "1m/s"\nrcs = "3m2"\n';

function bench(scene: string) {
  const cwd = tempFolder();
  tempFile('scene.toml', scene, cwd);
  const command = (line: string) => runInProcess(line.split(' '), { cwd });
  const rowsOf = (name: string) => parseCsv(readFileSync(join(cwd, name), 'utf8'));
  /** Simulates, runs the command that the note gives, and scores that. */
  const trial = async (line: string, gateM = 1) => {
    const { stderr } = await command(`simulate ${line} --truth truth.csv`);
    const [, advised] = /`beatnote (run .*)`/.exec(stderr) ?? expect.unreachable(stderr);
    expect((await command(`${advised} --csv log.csv`)).stderr).not.toMatch(/warning/);
    return score(join(cwd, 'log.csv'), join(cwd, 'truth.csv'), { gateM });
  };
  return { cwd, command, rowsOf, trial };
}

it.each(
  some([
    ['a.wav', 'iq'],
    ['a.wav --sample-rate 48kHz --ramp 20ms', 'real'],
    ['a.npy', 'iq'],
    ['a.sigmf', 'real'],
    ['a.mcap', 'iq'],
  ]),
)('writes %s with %s samples, whose truth is on the times of its run', async (out, channels) => {
  const { trial, rowsOf } = bench(`[radar]\nchannels = "${channels}"\n${CART}`);
  const { missedShare, falseShare, rangeRmsM } = await trial(`scene.toml ${out} --duration 2s`);
  expect([missedShare < 0.12, falseShare, rangeRmsM < 0.002]).toEqual([true, 0, true]);
  expect(rowsOf('truth.csv').map(({ t_s }) => t_s)).toEqual(
    expect.arrayContaining(rowsOf('log.csv').map(({ t_s }) => t_s)),
  );
});

it.each(some(['cw', 'sawtooth']))('writes %s', async (mode) => {
  const { falseShare, velocityRmsMps } = await bench(CART).trial(`scene.toml a.sigmf --mode ${mode} --duration 2s`);
  expect([falseShare, velocityRmsMps < 0.05]).toEqual([0, true]);
});

it('writes pulses whose trigger gives the true range', async () => {
  expect((await bench('').trial('pulsed a.wav --duration 1s', 100)).rangeRmsM).toBeLessThan(2);
});

it('steps a stage along a path', async () => {
  const path = Array.from({ length: 300 }, (_, k) => `[${k / 50}, ${3 + k / 100}], [${(k + 1) / 50}, ${3 + k / 100}]`);
  const { command, rowsOf } = bench(`[[target]]\npath = [${path}]`);
  expect((await command('simulate scene.toml a.npy --duration 6s --truth truth.csv')).stderr).toMatch(/wrote 375 rows/);
  const rows = rowsOf('truth.csv');
  expect([new Set(rows.map(({ range_m }) => range_m)).size, rows.at(-1).range_m]).toEqual([300, 5.99]);
});

const FAINT = '[[target]]\nrange = "35m"\nvelocity = "-1m/s"\nover_clutter = "15dB"\n';

it.each(
  some([
    ['simulate bench room.wav --duration 3s', 'a.wav --over room.wav --carrier 24.125GHz --bandwidth 240MHz'],
    ['run mock:bench --device urad --speed max --duration 3s --record room.mcap', 'a.mcap --over room.mcap'],
  ]),
)('adds a target to what `%s` made, and keeps what was there', async (making, line) => {
  const { command, trial, rowsOf } = bench(FAINT);
  await command(making);
  const { missedShare, rangeRmsM } = await trial(`scene.toml ${line}`);
  expect([missedShare < 0.15, rangeRmsM < 0.05]).toEqual([true, true]);
  expect(rowsOf('log.csv').filter(({ range_m }) => Math.abs(Number(range_m) - 2.5) < 0.05).length).toBeGreaterThan(20);
});

it('adds a target to a uRAD log, which keeps its lines and their times', async () => {
  const { cwd, trial } = bench(FAINT);
  let seed = 1;
  const noise = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return 2028 + (seed % 41);
  };
  const lines = Array.from(
    { length: 100 },
    (_, k) => `${Array.from({ length: 800 }, noise).join(' ')} ${1.7e9 + k / 30}\n`,
  );
  tempFile('IQ_room.txt', lines.join(''), cwd);
  const { missedShare, falseShare } = await trial(
    'scene.toml IQ_a.txt --over IQ_room.txt --carrier 24.125GHz --bandwidth 240MHz',
  );
  expect([missedShare < 0.15, falseShare]).toEqual([true, 0]);
  const written = readFileSync(join(cwd, 'IQ_a.txt'), 'utf8').trim().split('\n');
  expect(written.map((line) => line.split(' ').slice(800).map(Number))).toEqual(
    lines.map((_, k) => [expect.closeTo(1.7e9 + k / 30, 4)]),
  );
});

it.each([
  [CART, 'a.flac', /\.wav/],
  [CART, 'a.wav --truth a.wav', /two outputs/],
  [FAINT, 'a.wav', /over_clutter, which needs a recording/],
  [CART, 'a.wav --over mock', /needs a file/],
  ['[[target]]\npath = [[1, 2], [0, 3]]', 'a.wav', /times must not go back/],
  ['[[target]]\nrange = 2\npath = [[0, 2]]', 'a.wav', /a range or a path, and not both/],
])('refuses %j as %s, and writes nothing', async (scene, line, message) => {
  const { cwd, command } = bench(scene);
  expect((await command(`simulate scene.toml ${line}`)).stderr).toMatch(message);
  expect(readdirSync(cwd)).toEqual(['scene.toml']);
});
