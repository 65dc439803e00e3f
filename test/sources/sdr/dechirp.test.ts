import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { type ChirpScene, chirpCapture, DISTANT_CAR } from '../../../mocks/scene/chirp-capture.js';
import type { RadarOptions } from '../../../src/index.js';
import { beatnote, parseCsv, startBeatnote } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { slow, some } from '../../support/quick.js';
import { readAll } from '../../support/scenes.js';
import { sigmfOf } from '../../support/sigmf.js';

const CHIRP = ['--bandwidth', '3MHz', '--ramp', '2ms'];
const OPTIONS = { dechirp: true, bandwidthHz: 3e6, rampS: 2e-3 };
const heard = (change: Partial<ChirpScene> = {}, durationS = 0.3) =>
  chirpCapture({ ...DISTANT_CAR, ...change }, durationS);
const solve = (samples: Float32Array, options: RadarOptions = {}) =>
  readAll(sigmfOf(samples), { ...OPTIONS, ...options });

function expectCar({ frames }: Awaited<ReturnType<typeof solve>>, rangeM = 900) {
  expect(new Set(frames.flatMap(({ tracks }) => tracks.map(({ id }) => id)))).toEqual(new Set([1]));
  expect(frames.at(-1).tracks).toHaveLength(1);
  for (const { timeS, tracks } of frames.filter(({ tracks }) => tracks.length > 0)) {
    expect(Math.abs(tracks[0].rangeM - rangeM - 20 * timeS)).toBeLessThan(1);
    expect(Math.abs(tracks[0].velocityMps - 20)).toBeLessThan(0.3);
  }
}

it.each(some([0, 0.4999e-3, 1.00013e-3, 2e-3, 3.3337e-3]))(
  'finds the car and not the direct path, %d s late',
  async (delayS) => {
    const run = await solve(heard({ delayS }));
    expectCar(run);
    expect([run.warned, run.lostSweeps]).toEqual([[], 0]);
  },
);

it('follows two radios whose tuners and clocks differ', async () => {
  const run = await solve(heard({ offsetHz: 58e3, clockError: 10e-6 }));
  expectCar(run);
  expect(run.lostSweeps).toBe(0);
});

it('takes the first arrival as range zero, though an echo is stronger', async () => {
  const [direct, car] = DISTANT_CAR.paths;
  expectCar(
    await solve(
      heard({
        paths: [
          { ...direct, amplitude: 0.1 },
          { ...car, amplitude: 0.4 },
        ],
      }),
    ),
  );
});

slow('looks farther with a greatest range, and shows no alias without one', async () => {
  const samples = heard({ paths: [DISTANT_CAR.paths[0], { amplitude: 0.01, rangeM: 15_000, velocityMps: 20 }] });
  expectCar(await solve(samples, { maxRangeM: 20_000 }), 15_000);
  expect((await solve(samples)).frames.flatMap(({ tracks }) => tracks)).toEqual([]);
});

it.each(some([1, 4096, 15_000]))('finds the delay again after %d dropped samples', async (dropped) => {
  const whole = heard({}, 0.4);
  const at = 2 * 1_010_700;
  const samples = whole.slice(0, -2 * dropped);
  samples.set(whole.subarray(at + 2 * dropped), at);
  const run = await solve(samples);
  expectCar(run);
  expect(run.warned).toEqual(['loss']);
  expect(run.lostSweeps).toBeLessThan(5);
});

it('reads a mirrored capture with --swap-iq', async () => {
  const samples = heard();
  expectCar(
    await solve(
      samples.map((_, at) => samples[at ^ 1]),
      { swapIq: true },
    ),
  );
});

it.each(
  some([
    ['noise', { paths: [] }, {}],
    ['another bandwidth', {}, { bandwidthHz: 2.97e6 }],
    ['another ramp', {}, { rampS: 1e-3 }],
  ]),
)('refuses %s', async (_, change, options) => {
  await expect(solve(heard(change, 0.1), options)).rejects.toThrow(/no chirp found .* --bandwidth and --ramp/);
});

slow.each([
  ['cu8', (x: Float32Array) => Uint8Array.from(x, (value) => Math.round(127.5 * (value + 1)))],
  ['cs8', (x: Float32Array) => Int8Array.from(x, (value) => Math.round(128 * value))],
  ['cs16', (x: Float32Array) => Int16Array.from(x, (value) => Math.round(2048 * value))],
  ['cf32', (x: Float32Array) => x.map((value) => 1000 * value)],
])('reads %s from a pipe', async (raw, encode) => {
  const run = startBeatnote(
    'run',
    '-',
    '--raw',
    raw,
    '--sample-rate',
    '4MHz',
    '--carrier',
    '5.8GHz',
    '--dechirp',
    ...CHIRP,
  );
  const bytes = Buffer.from(encode(heard()).buffer);
  for (let at = 0; at < bytes.length; at += 50_001) run.child.stdin.write(bytes.subarray(at, at + 50_001));
  run.child.stdin.end();
  const { stdout, stderr } = await run.ended;
  const last = parseCsv(stdout).at(-1);
  expect(Math.abs(last.range_m - 900 - 20 * last.t_s)).toBeLessThan(1);
  expect(last.velocity_mps).toBeCloseTo(20, 0);
  expect(stderr).not.toMatch(/warning/);
});

it.each(some([1e6, 3e6, 3.9e6]))('does not take a chirp of %d Hz for a beat', async (bandwidthHz) => {
  await expect(solve(heard({ bandwidthHz }, 0.1), { bandwidthHz, dechirp: false })).rejects.toThrow(/add --dechirp/);
});

it('writes the triangle that the simulator sends, with no jump where it loops', async () => {
  const path = join(tempFolder(), 'tx.cf32');
  await beatnote('chirp', path, ...CHIRP, '--sample-rate', '4MHz', '--duration', '8ms');
  const written = new Float32Array(new Uint8Array(readFileSync(path)).buffer);
  const ideal = heard({ delayS: 0, noiseRms: 0, paths: [DISTANT_CAR.paths[0]] }, 8e-3);
  expect(written).toHaveLength(ideal.length);
  expect(written.reduce((most, value, at) => Math.max(most, Math.abs(value - ideal[at])), 0)).toBeLessThan(1e-5);
  expect((await beatnote('chirp', path, ...CHIRP, '--sample-rate', '4MHz')).stderr).toMatch(/exists; add --force/);
});

it.each(['tx.sigmf', 'tx.sigmf-meta'])('writes %s with all that --dechirp needs', async (name) => {
  const path = join(tempFolder(), name);
  await beatnote(
    'chirp',
    path,
    ...CHIRP,
    '--sample-rate',
    '4MHz',
    '--carrier',
    '5.8GHz',
    '--duration',
    '40ms',
    '--raw',
    'cs16',
  );
  const { frames, warned } = await readAll(path, { dechirp: true });
  expect(frames[0].waveform).toMatchObject({ carrierHz: 5.8e9, bandwidthHz: 3e6, rampS: 2e-3 });
  expect(warned).toEqual([]);
});

it('refuses a chirp that is wider than its sample rate, and raw samples with no rate', async () => {
  expect((await beatnote('chirp', '-', ...CHIRP, '--sample-rate', '2MHz')).stderr).toMatch(/does not fit in 2 MS\/s/);
  await expect(readAll(tempFile('a.cs8', ''))).rejects.toThrow(/give --sample-rate/);
});
