import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BenchAmplifier } from '../../mocks/firmware/bench-amplifier.js';
import { emulate } from '../../mocks/firmware/emulate.js';
import { loadScene } from '../../mocks/scene/load.js';
import type { Scene } from '../../mocks/scene/scene.js';
import { loadProfile } from '../../src/config/profile.js';
import { calibrate, measure, openRadar } from '../../src/index.js';
import type { FrontEndTuning } from '../../src/model/tuning.js';
import { plugIn } from '../support/bench-device.js';
import { readingOf, sampled } from '../support/bench-signal.js';
import { HEX } from '../support/firmware.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { judge } from '../support/judge.js';
import { readAll, sceneOf } from '../support/scenes.js';
import { BAND, wavOf } from '../support/wav.js';

const K_LC6 = { profile: 'k-lc6', durationS: 0.8, onNotice: () => undefined };
const boardWith = (scene: Scene) => plugIn(emulate(HEX, scene, loadProfile('k-lc6').tuning as FrontEndTuning));

it.each([['beat'], ['i', 'q']] as const)(
  'shows nothing in an empty scene with no background, from %s',
  async (...channels) => {
    const { frames } = await readAll(boardWith(sceneOf({})), { ...K_LC6, channels, durationS: 1.5 });
    expect(frames.length).toBeGreaterThan(90);
    expect(frames.flatMap(({ tracks }) => tracks)).toEqual([]);
  },
);

it('follows a mover with no background', async () => {
  const scene = sceneOf({ target: [{ range: 9, velocity: -1.2, rcs: 1 }] });
  const { ghosts, targets } = judge({ scene, ...(await readAll(boardWith(scene), { ...K_LC6, durationS: 2 })) }, 1);
  expect([ghosts, targets[0].seenShare]).toEqual([0, 1]);
  expect(targets[0].rangeRmsM).toBeLessThan(0.05);
});

it('gives the true range at the end of the tutorial', async () => {
  const options = { ...K_LC6, calibration: join(tempFolder(), 'real.json') };
  await calibrate(boardWith(loadScene('lab@none')), { kind: 'background' }, options);
  for (const distanceM of [8, 4])
    await calibrate(boardWith(loadScene(`lab@${distanceM}m`)), { kind: 'range', distanceM }, options);
  const { targets } = await measure(boardWith(loadScene('lab@5.25m')), options);
  expect(targets).toMatchObject([{ rangeM: expect.closeTo(5.25, 1) }]);
});

it('takes no transient for a rest, by sound card', async () => {
  const amplifier = new BenchAmplifier();
  const waveform = { ...BAND, bandwidthHz: 97e6, rampS: 0.008, sampleRateHz: 20e3 };
  const instants = sampled({ rampS: 0.008 }, 1).map(({ sync, voltage, i }, n) => [
    sync,
    amplifier.pass(0, { timeS: n / 20e3, waveform, height: voltage, rising: sync > 0 }) + i / 1000,
  ]);
  expect((await readingOf(tempFile('a.wav', wavOf(instants, 20e3)))).said).toMatch(
    /the sync: 8 ms \(160.00 samples\)$/m,
  );
});

it('refuses the US band, which the whole sweep leaves, and offers a sweep that fits', async () => {
  const error = await openRadar(boardWith(sceneOf({})), { ...K_LC6, region: 'us' }).catch((fault) => fault);
  expect(error.message).toMatch(/24\.025\d* GHz to 24\.122\d* GHz leaves the US band/);
  const [, ghz, mhz] = /--carrier ([\d.]+)GHz --bandwidth (\d+)MHz/.exec(error.message);
  const fitting = {
    ...K_LC6,
    region: 'us',
    carrierHz: 1e9 * Number(ghz),
    bandwidthHz: 1e6 * Number(mhz),
    durationS: 0.1,
  } as const;
  expect((await readAll(boardWith(sceneOf({})), fitting)).frames.length).toBeGreaterThan(0);
});

it('applies a calibration that was made when the profile gave 24.125 GHz', async () => {
  const { tuning } = loadProfile('k-lc6');
  const earlier = {
    ...K_LC6,
    tuning: { ...tuning, centreHz: 24.125e9 },
    carrierHz: 24.125e9,
    calibration: join(tempFolder(), 'a.json'),
  };
  await calibrate(boardWith(loadScene('bench@8m')), { kind: 'range', distanceM: 8 }, earlier);
  const reading = await measure(boardWith(loadScene('bench@8m')), { ...K_LC6, calibration: earlier.calibration });
  expect([reading.calibrationPoints, reading.targets[0].rangeM]).toEqual([1, expect.closeTo(8, 1)]);
});
