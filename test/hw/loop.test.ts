import { expect, it } from 'vitest';
import { emulate } from '../../mocks/firmware/emulate.js';
import { memoryLink } from '../../mocks/memory-link.js';
import { SimulatedClock } from '../../mocks/simulated-clock.js';
import { loadProfile } from '../../src/config/profile.js';
import { openRadar, type RadarOptions } from '../../src/index.js';
import type { FrontEndTuning } from '../../src/model/tuning.js';
import { sleep } from '../../src/sources/devices/links/clock.js';
import { generateNative } from '../../src/sources/devices/native/driver.js';
import { plugIn } from '../support/bench-device.js';
import { beatnote, parseCsv, startBeatnote } from '../support/cli.js';
import { HEX } from '../support/firmware.js';
import { judge } from '../support/judge.js';
import { near } from '../support/near.js';
import { readAll, sceneOf } from '../support/scenes.js';

const SCENE = sceneOf({ target: [{ range: 10, velocity: 1.5, rcs: 10 }] });

/** With an ideal amplifier, any error is the firmware's. bench.test.ts has the one that is drawn. */
const boardWith = (profile: string) =>
  plugIn(emulate(HEX, SCENE, loadProfile(profile).tuning as FrontEndTuning, false));

it.each<RadarOptions & { profile: string }>([
  { profile: 'k-lc6' },
  { profile: 'k-lc6', channels: ['i', 'q'] },
  { profile: 'k-lc1a' },
  { profile: 'k-lc1a', carrierHz: 24.16e9, bandwidthHz: 60e6, sampleRateHz: 10_000 },
  { profile: 'adf4158', channels: ['i', 'q'] },
  { profile: 'adf4158', sampleRateHz: 17_000 },
])('gives the truth through the binary, its oscillator and the driver, with %j', async (options) => {
  const run = await readAll(boardWith(options.profile), { ...options, durationS: 1 });
  const { ghosts, targets } = judge({ scene: SCENE, ...run });
  expect([ghosts, run.warned, run.lostSweeps, targets[0].seenShare]).toEqual([0, [], 0, 1]);
  expect(targets[0].rangeRmsM).toBeLessThan(0.01);
  expect(targets[0].velocityRmsMps).toBeLessThan(0.01);
  expect(run.notices.some(({ code }) => code === 'free-running')).toBe(options.profile !== 'adf4158');
});

it.each(['k-lc6', 'adf4158'])('holds the carrier of a %s for CW', async (profile) => {
  const { frames } = await readAll(boardWith(profile), { profile, mode: 'cw', channels: ['i', 'q'], durationS: 0.5 });
  expect(frames.at(-1)?.tracks).toMatchObject([{ velocityMps: expect.closeTo(1.5, 1) }]);
});

it.each(['k-lc6', 'adf4158'])('changes the bandwidth of a running %s', async (profile) => {
  const radar = await openRadar(boardWith(profile), { profile, onNotice: () => undefined });
  const { bandwidthHz } = await radar.configure({ bandwidthHz: 60e6 });
  const frames = [];
  for await (const frame of radar) if (frame.waveform.bandwidthHz === bandwidthHz && frames.push(frame) === 15) break;
  expect(bandwidthHz / 60e6).toBeCloseTo(1, 2);
  // A PLL is stopped for the change, and the emulated scene begins again when it is started.
  const sceneS = frames.at(-1).timeS - (profile === 'adf4158' ? frames[0].timeS : 0);
  expect(frames.at(-1).detections).toMatchObject([
    { rangeM: near(10 + 1.5 * sceneS, 0.1), velocityMps: expect.closeTo(1.5, 1) },
  ]);
});

it.each([
  [{}, /does not know its front end; name the right one with --profile/],
  [{ profile: 'k-lc1a', bandwidthHz: 100e6 }, /tuning limits allow 88 MHz around 24.15 GHz, not 100 MHz/],
  [{ profile: 'k-lc6', sampleRateHz: 48_000 }, /it does 1 kS\/s to 20 kS\/s/],
  // What was asked fits the band exactly, and what the PLL would really sweep does not.
  [
    { profile: 'adf4158', bandwidthHz: 100e6, carrierHz: 24.125e9, rampS: 0.005, region: 'us' },
    /US band .* by \d\.\d+ kHz/,
  ],
])('refuses %j', async (options, message) => {
  await expect(openRadar(boardWith('k-lc6'), options as RadarOptions)).rejects.toThrow(message);
});

it('is offered by `beatnote mock --firmware`', async () => {
  const mock = startBeatnote('mock', '--firmware', HEX, '--profile', 'k-lc1a', '--scene', 'walker', '--listen', '0');
  const [, source] = await mock.printed(/^(.+)\n/);
  const { stdout } = await beatnote('run', source, '--profile', 'k-lc1a', '--duration', '1s', '--targets', 'still');
  expect(parseCsv(stdout).at(-1)?.range_m).toBeCloseTo(15, 1);
});

it.each(['k-lc6', 'adf4158'])('only sweeps as the ramp generator of a %s, and stays alive', async (profile) => {
  const options = loadProfile(profile);
  const board = emulate(HEX, SCENE, options.tuning as FrontEndTuning);
  const link = memoryLink(board, 'the board', new SimulatedClock(Infinity));
  const generator = await generateNative(link, { options, notify: () => undefined });
  const ended = generator.sweeps[Symbol.asyncIterator]().next();
  await sleep(link.clock, 2500);
  expect([board.running, generator.waveform.rampS, generator.fixedSlope]).toEqual([true, 0.008, profile === 'adf4158']);
  await generator.close();
  expect([(await ended).done, board.running]).toEqual([true, false]);
});
