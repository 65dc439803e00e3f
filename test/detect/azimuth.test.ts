import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { azimuthOverBound } from '../../bench/azimuth-bound.js';
import { makeMock } from '../../mocks/devices.js';
import { sceneOf } from '../../mocks/index.js';
import { calibrate, measure, openRadar, passes } from '../../src/index.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { runInProcess } from '../support/in-process.js';
import { drive } from '../support/modules.js';
import { near } from '../support/near.js';
import { judgeRecording } from '../support/needs.js';
import { slow, some } from '../support/quick.js';
import { mockOf, sweepsIn } from '../support/scenes.js';

const QUIET = { onNotice: () => undefined };
const POST = { range: 12, azimuth: '-30deg', rcs: 5 };
const CART = { range: 5, velocity: 1, azimuth: '20deg' };

async function framesOf(source, durationS: number, options = {}) {
  const frames = [];
  for await (const frame of await openRadar(source, { ...QUIET, durationS, ...options })) frames.push(frame);
  return frames;
}
const azimuthsIn = (targets) => targets.toSorted((a, b) => a.rangeM - b.rangeM).map(({ azimuthDeg }) => azimuthDeg);

slow.each([2, 4])(
  'is within 1.2 times the Cramér-Rao bound with %d antennas, and says how far off it is',
  async (antennas) => {
    const { ratio, statedOverTrue } = await azimuthOverBound(antennas, 25, 25, 12);
    expect(ratio).toBeLessThan(1.2);
    expect(Math.abs(Math.log(statedOverTrue))).toBeLessThan(0.2);
  },
);

it.each(
  some([
    ['iq', 'fmcw'],
    ['real', 'fmcw'],
    ['iq', 'sawtooth'],
  ]),
)('gives a reflector and a point their directions, from %s samples in %s', async (channels, mode) => {
  const scene = { radar: { antennas: 3, channels }, target: [POST, CART] };
  const expected = [expect.closeTo(20, 0), expect.closeTo(-30, 0)];
  expect(azimuthsIn((await framesOf({ scene }, 1.5, { mode })).at(-1).tracks)).toEqual(expected);
  expect(azimuthsIn((await measure({ scene }, { ...QUIET, mode })).targets)).toEqual(expected);
});

slow.each([1, 3, 5])(
  'keeps apart two people who cross in range, where one antenna loses them (seed %d)',
  async (seed) => {
    const person = { stride: 1.4, spread: 0.3 };
    const target = [
      { ...person, range: 4, velocity: 1.2, azimuth: '20deg' },
      { ...person, range: 11, velocity: -1.1, azimuth: '-15deg', stride: 1.3 },
    ];
    const frames = await framesOf({ scene: { seed, radar: { antennas: 2 }, target } }, 6);
    const before = frames.find(({ timeS }) => timeS > 1.5).tracks;
    expect(frames.at(-1).tracks.map(({ id, azimuthDeg }) => [id, azimuthDeg])).toEqual(
      before.map(({ id, azimuthDeg }) => [id, near(azimuthDeg, 2.5)]),
    );
    expect(azimuthsIn(frames.at(-1).tracks)).toEqual([near(-15, 2.5), near(20, 2.5)]);
  },
);

it('gives the true speed of what only ever crosses the beam', async () => {
  const scene = { radar: { antennas: 2 }, target: [{ crossing: 8, range: 2, velocity: 2, until: 2.5, rcs: 5 }] };
  const found = [];
  for await (const pass of passes({ scene }, { ...QUIET, durationS: 3 })) found.push(pass);
  expect(found).toMatchObject([{ velocityMps: expect.closeTo(2, 1), lastAzimuthDeg: near(41, 1.5) }]);
});

it('says when the spacing makes angles ambiguous', async () => {
  const stderrAt = async (antenna_spacing: string) =>
    (await beatnote('measure', mockOf({ radar: { antennas: 2, antenna_spacing }, target: [POST] }), '--speed', 'max'))
      .stderr;
  expect(await stderrAt('7.75mm')).toMatch(/warning: the antennas are 0.62 wavelengths apart, so a target beyond ±53°/);
  expect(await stderrAt('6.22mm')).toBe('');
});

slow('reads an array with all its antennas, which a negative spacing mirrors, and plots it from above', async () => {
  const cwd = tempFolder();
  const command = (line: string) => runInProcess(line.split(' '), { cwd });
  const [, run] = /`beatnote (run .*)`/.exec((await command('simulate crossing a.npy --duration 1s')).stderr);
  const postIn = async (line: string) =>
    parseCsv((await command(`${line} --csv -`)).stdout).findLast(({ range_m }) => range_m > 13);
  expect(await postIn(`${run} --plot a.svg`)).toMatchObject({
    azimuth_deg: expect.closeTo(-30, 0),
    azimuth_sd_deg: expect.closeTo(0, 0),
  });
  expect(await postIn(run.replace(' 6.2mm', '=-6.2mm'))).toMatchObject({ azimuth_deg: expect.closeTo(30, 0) });
  expect(await postIn(run.replace(' --antenna-spacing 6.2mm', ''))).toMatchObject({ azimuth_deg: null });
  expect(readFileSync(join(cwd, 'a.svg'), 'utf8')).toMatch(/data-plan/);
  expect((await command(run.replace('run', 'inspect'))).stdout).toMatch(/strongest echo/);
  expect((await command(`${run} --antenna 2`)).stderr).toMatch(/uses them all/);
});

slow("calibrates each antenna's phase and background, which a recording keeps with the antennas", async () => {
  const radar = { antennas: 4, antenna_phases: ['0deg', '25deg', '30deg', '70deg'], leakage: '-60dB' };
  const [calibration, record] = ['c.json', 'a.mcap'].map((name) => join(tempFolder(), name));
  const seenAt = (azimuth: string) => ({ scene: { radar, target: [{ range: 2.5, rcs: 0.05, azimuth }] } });
  expect(Math.abs((await measure(seenAt('-35deg'), QUIET)).targets[0].azimuthDeg + 35)).toBeGreaterThan(5);
  await calibrate({ scene: { radar } }, { kind: 'background' }, { ...QUIET, calibration });
  const step = await beatnote(
    'calibrate',
    'angle',
    mockOf(seenAt('10deg').scene),
    '--azimuth',
    '10deg',
    '--speed',
    'max',
    '--calibration',
    calibration,
  );
  expect(step.stderr).toMatch(/antenna phases 0.0° 2[45]\.\d° (29|30)\.\d° (69|70)\.\d°/);
  expect((await measure(seenAt('-35deg'), { ...QUIET, calibration })).targets[0].azimuthDeg).toBeCloseTo(-35, 0.5);
  const live = await beatnote(
    'run',
    mockOf(seenAt('-35deg').scene),
    '--duration',
    '0.5s',
    '--speed',
    'max',
    '--calibration',
    calibration,
    '--record',
    record,
    '--csv',
    '-',
  );
  expect((await beatnote('run', record)).stdout).toBe(live.stdout);
  expect(
    (
      await beatnote(
        'calibrate',
        'angle',
        'mock:bench',
        '--azimuth',
        '0deg',
        '--speed',
        'max',
        '--calibration',
        tempFile('a', '').concat('.json'),
      )
    ).stderr,
  ).toMatch(/has one antenna/);
});

it('opens a recording of version 3 with a calibration of version 4', async () => {
  const { targets } = await measure(fixture('recording-v3.mcap'), {
    ...QUIET,
    calibration: fixture('calibration-v4.json'),
  });
  expect(targets).toMatchObject([{ rangeM: expect.closeTo(4, 1), azimuthDeg: expect.closeTo(20, 0) }]);
});

it('uses both antennas of a Position2Go, with the half turn between them', async () => {
  const device = makeMock(sceneOf({ target: [{ range: 6, azimuth: '25deg', rcs: 10 }] }), 'distance2go', 'position2go');
  const { frames } = await drive(device, { device: 'distance2go', durationS: 0.6 });
  expect(azimuthsIn(frames.at(-1).tracks)).toEqual([expect.closeTo(25, 0)]);
});

it('reads a short capture from an antenna that points one way', async () => {
  const sweeps = [...sweepsIn({ target: [{ range: 5 }] }, 0.05)].map((sweep) => ({ ...sweep, azimuthDeg: 70 }));
  expect((await measure({ sweeps }, QUIET)).targets).toMatchObject([{ rangeM: expect.closeTo(5, 2), azimuthDeg: 70 }]);
});

slow.for(['angle-10', 'angle-minus-10', 'angle-30'])('holds on the real recording %s', async (name, context) => {
  expect(await judgeRecording(context, name)).toMatch(/^ok/);
});
