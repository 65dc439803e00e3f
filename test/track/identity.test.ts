import { expect, it } from 'vitest';
import { framesOf, isOn, mover, still, USUAL_WAVEFORM } from '../../bench/synthetic.js';
import { mean } from '../../src/dsp/statistics.js';
import { openRadar } from '../../src/index.js';
import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { judge } from '../support/judge.js';
import { idsOf } from '../support/measurements.js';
import { some } from '../support/quick.js';
import { mockOf, solve } from '../support/scenes.js';

it.each(
  some([
    [1, -0.004],
    [1, 0],
    [2, 0.002],
    [2, 0],
  ]),
)('a mover at %d times the blind speed and %d m/s leaves no still tracks behind it', (times, offMps) => {
  const waveform = { carrierHz: 2.425e9, bandwidthHz: 330e6, rampS: 0.02, sampleRateHz: 20e3 };
  const echo = mover(9, (times * LIGHT_MPS) / (4 * waveform.carrierHz * waveform.rampS) + offMps, 60);
  const frames = [...framesOf({ echoes: [echo], seed: times, iq: false, waveform }, 8)];
  expect(idsOf(frames)).toHaveLength(1);
  for (const { timeS, tracks } of frames.filter(({ timeS }) => timeS > 1))
    expect(tracks.map((track) => isOn(track, echo, timeS))).toEqual([true]);
});

it.each(some([0.03, 0.1, 0.3, 1]))(
  'a reflector that moves off at %d m/s² is shown once, where it is, under its id',
  (mps2) => {
    const echo = { rangeAt: (timeS) => 6 + (mps2 / 2) * Math.max(0, timeS - 2) ** 2, snrDb: 40 };
    const frames = [...framesOf({ echoes: [echo], seed: 1, iq: true }, 7)].filter(({ timeS }) => timeS > 0.5);
    expect(idsOf(frames)).toHaveLength(1);
    for (const { timeS, tracks } of frames)
      expect(tracks.map(({ rangeM }) => rangeM)).toEqual([expect.closeTo(echo.rangeAt(timeS), 1)]);
  },
);

it.each([{ bandwidthHz: 200e6 }, { falseAlarmRate: 1e-5 }])('reflectors keep their ids after %j', async (change) => {
  const target = [
    { range: 12, rcs: 20 },
    { range: 4, from: 1 },
  ];
  const radar = await openRadar(mockOf({ target }), { durationS: 5, speed: Infinity, onNotice: () => undefined });
  const idsByRange = { before: new Set(), after: new Set() };
  let stage = 'before';
  for await (const { timeS, tracks } of radar) {
    for (const { id, rangeM } of tracks) idsByRange[stage].add(`${id} at ${Math.round(rangeM)} m`);
    if (stage === 'after' || timeS < 2.5) continue;
    stage = 'after';
    await radar.configure(change);
  }
  const expected = new Set(['1 at 12 m', '2 at 4 m']);
  expect(idsByRange).toEqual({ before: expected, after: expected });
});

it('follows a car that brakes from 24 m/s at 75 m, which is beyond the Nyquist frequency at first', () => {
  const car = { rangeAt: (timeS) => 75 - 24 * timeS + 2 * timeS ** 2, snrDb: 30 };
  const waveform = { ...USUAL_WAVEFORM, rampS: 1e-3, sampleRateHz: 192e3 };
  const frames = [...framesOf({ echoes: [car, still(10, 40)], seed: 1, iq: true, waveform }, 3)];
  const shown = frames
    .filter(({ timeS }) => timeS > 0.5)
    .map(({ timeS, tracks }) => Number(tracks.some((track) => isOn(track, car, timeS))));
  expect(mean(shown)).toBeGreaterThan(0.99);
  expect(idsOf(frames)).toHaveLength(2);
});

it.each(some(['iq', 'real']))('states the error of a level that rises at 2 mm/s, with %s channels', (channels) => {
  const { ghosts, targets } = judge(solve({ radar: { channels }, target: [{ range: 3, velocity: -0.002 }] }, 8));
  expect({ ghosts, ...targets[0] }).toMatchObject({ ghosts: 0, ids: 1, seenShare: 1 });
  expect(targets[0].rangeRmsM).toBeLessThan(0.001);
  expect(targets[0].rangeSdOverError).toBeGreaterThan(1 / 3);
  expect(targets[0].rangeSdOverError).toBeLessThan(3);
});

it('measures in every sweep a reflector that creeps so fast that it fades in the mean', () => {
  const echo = { rangeAt: (timeS) => 6 + 0.01 * Math.max(0, timeS - 2), snrDb: 40 };
  const rows = [...framesOf({ echoes: [echo], seed: 1, iq: true }, 6)].flatMap(({ tracks }) => tracks);
  expect(new Set(rows.map(({ id, state }) => `${id} ${state}`))).toEqual(new Set(['1 measured']));
});

it.each(some([2, 3]))("keeps a person's speed while a loud vehicle sweeps over one of the ramps (seed %d)", (seed) => {
  const body = { spread: 0.6, flutter: 0.3 };
  const target = [
    { range: 12, velocity: 1, ...body },
    { range: 32, velocity: -8, rcs: 300, from: 2, ...body },
  ];
  const rows = solve({ seed, target }, 5).frames.flatMap(({ tracks }) => tracks.filter(({ id }) => id === 1));
  expect(rows.length).toBeGreaterThan(250);
  expect(Math.max(...rows.map(({ velocityMps }) => Math.abs(velocityMps - 1)))).toBeLessThan(0.4);
});
