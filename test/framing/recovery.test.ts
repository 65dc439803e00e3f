import { describe, expect, it } from 'vitest';
import { frameStream } from '../../src/framing/frame-stream.js';
import type { RadarOptions } from '../../src/index.js';
import { openWav } from '../../src/sources/files/wav.js';
import { tempFile } from '../support/folder.js';
import { judge } from '../support/judge.js';
import { slow, some } from '../support/quick.js';
import { readAll, type SceneKeys, sceneOf } from '../support/scenes.js';
import { BAND, type Heard, listen, recordingOf, wavOf } from '../support/wav.js';

const MOVER = { name: 'mover', range: 12, velocity: 1.5, rcs: 10 };
const ONE = { radar: { ramp: '7.994ms' }, target: [MOVER] };
const STATED = { rampS: 0.008 };

async function solve(keys: SceneKeys, instants: number[][], options: RadarOptions = {}) {
  const run = await readAll(tempFile('scene.wav', wavOf(instants)), { ...BAND, ...options });
  return { ...run, ...judge({ scene: sceneOf(keys), ...run }) };
}

function expectClean({ ghosts, targets, warned, lostSweeps }: Awaited<ReturnType<typeof solve>>, mostRmsM = 0.005) {
  expect({ ghosts, warned, lostSweeps }).toEqual({ ghosts: 0, warned: [], lostSweeps: 0 });
  for (const { seenShare, ids, rangeRmsM } of targets) {
    expect([seenShare, ids]).toEqual([1, 1]);
    expect(rangeRmsM).toBeLessThan(mostRmsM);
  }
}

const idsIn = ({ frames }: Awaited<ReturnType<typeof solve>>) =>
  new Set(frames.flatMap(({ tracks }) => tracks.map(({ id }) => id))).size;

/** High for so many samples from the start of each triangle. */
function pulse({ ramps }: Heard, samples: number) {
  const since = ((ramps + 1) % 2) * 383.7 - 383.7;
  return 0.25 * (Math.tanh(since) - Math.tanh(since - samples));
}

describe('a sync', () => {
  it.each(
    some([
      ['of 3 samples', (heard: Heard) => [pulse(heard, 3), heard.i]],
      ['of 60 samples', (heard: Heard) => [heard.i, pulse(heard, 60)]],
      ['that goes low', (heard: Heard) => [heard.i, 0.2 - pulse(heard, 8)]],
    ]),
  )('may be a pulse %s', async (_, wiring) => {
    expectClean(await solve(ONE, listen(ONE, 1.5).map(wiring), STATED));
  });

  it('of pulses is trusted only with a stated ramp, and refused if it marks every slope', async () => {
    const instants = listen(ONE, 1).map((heard) => [heard.i, pulse(heard, 8)]);
    expect((await solve(ONE, instants)).warned).toEqual(['ramp']);
    await expect(solve(ONE, instants, { rampS: 0.016 })).rejects.toThrow(/a pulse on every slope/);
  });

  it('may be clipped', async () => {
    const clipped = ({ i, sync }: Heard) => [i, Math.max(-1, Math.min(1, 8 * sync))];
    expectClean(await solve(ONE, listen(ONE, 1.5).map(clipped)));
  });

  it('may wander by 2%', async () => {
    const wandering = listen(ONE, 3, (timeS) => timeS + (0.02 / 3) * Math.sin(3 * timeS));
    expectClean(
      await solve(
        ONE,
        wandering.map(({ i, sync }) => [i, sync]),
      ),
    );
  });
});

describe('with I and Q and no sync', () => {
  const TWO = { ...ONE, target: [MOVER, { name: 'post', range: 5 }] };
  const iq = ({ i, q }: Heard) => [i, q];

  it.each(
    some([
      ['a mover and a post', TWO],
      ['a mover alone', ONE],
      ['a post alone', { ...ONE, target: [{ range: 5 }] }],
      ['hum and imbalance', { ...TWO, radar: { ramp: '13ms', hum: '50mV', q_gain: '2dB', q_skew: '10deg' } }],
    ]),
  )('finds the channels, the ramp and the edges from %s', async (_, keys) => {
    expectClean(await solve(keys, listen(keys, 2).map(iq)));
  });

  it('follows a clock that drifts by 500 ppm', async () => {
    const drifting = listen(TWO, 5, (timeS) => timeS + 5e-5 * timeS ** 2);
    expectClean(await solve(TWO, drifting.map(iq), { channels: ['i', 'q'], ...STATED }));
  });

  slow('follows a fading person', async () => {
    const keys = { target: [{ range: 6, velocity: 1, spread: 0.4, flutter: 0.3 }] };
    const run = await solve(keys, listen(keys, 4).map(iq), { channels: ['i', 'q'] });
    expect([run.ghosts, idsIn(run)]).toEqual([0, 1]);
    expect(run.lostSweeps).toBeLessThan(12);
  });

  it('takes --swap-iq, without which velocities are backwards and it warns', async () => {
    const exchanged = listen(ONE, 3).map(({ i, q }) => [q, i]);
    expectClean(await solve(ONE, exchanged, { swapIq: true }));
    expect((await solve(ONE, exchanged)).warned).toEqual(['direction']);
  });

  it('does not take hum for a triangle', async () => {
    const humming = listen({}, 1).map(({ i, q, timeS }) => [
      i + 0.2 * Math.sin(100 * Math.PI * timeS),
      q + 0.2 * Math.sin(300 * Math.PI * timeS),
    ]);
    await expect(solve({}, humming)).rejects.toThrow(/no sync found/);
  });
});

describe.each([
  ['a square sync', ({ i, sync }: Heard) => [i, sync]],
  ['pulses', (heard: Heard) => [heard.i, pulse(heard, 8)]],
  ['no sync', ({ i, q }: Heard) => [i, q]],
])('with %s, a fast track keeps its id, and no sweep is wrong', (_, wiring) => {
  const keys = { radar: ONE.radar, target: [{ range: 6, velocity: 6, rcs: 30 }] };
  const zeros = (count: number) => new Array(count).fill([0, 0]);

  it.each(
    some([
      ['128 samples are lost', 128, []],
      ['4000 samples are lost', 4000, []],
      ['64 samples are silent', 64, zeros(64)],
      ['3000 samples are silent', 3000, zeros(3000)],
      ['4000 zeros are inserted', 0, zeros(4000)],
    ]),
  )('when %s', async (_, removed, added) => {
    const instants = listen(keys, 2).map(wiring);
    const run = await solve(
      keys,
      [...instants.slice(0, 48_200), ...added, ...instants.slice(48_200 + removed)],
      STATED,
    );
    expect([idsIn(run), run.warned]).toEqual([1, ['loss']]);
    expect(run.lostSweeps).toBeLessThan(12);
    const slipS = (removed - added.length) / 48_000;
    for (const { timeS, tracks } of run.frames.filter((frame) => frame.timeS > 0.5)) {
      const rangeM = 6 + 6 * (timeS + (timeS > 1.004 ? slipS : 0));
      expect(tracks).toMatchObject([{ rangeM: expect.closeTo(rangeM, 1), velocityMps: expect.closeTo(6, 1) }]);
    }
  });
});

it.each([
  [true, 241.2e6],
  [false, 240e6],
])(
  'a ramp half a percent longer than commanded, with a fixed slope %s, sweeps %d Hz',
  async (fixedSlope, bandwidthHz) => {
    const context = { options: {}, notify: () => undefined };
    const wav = await openWav(recordingOf({ radar: { ramp: '8.04ms' } }, 0.5), context);
    const framed = await frameStream({ ...wav, commanded: { triangle: { ...BAND, ...STATED }, fixedSlope } }, context);
    const { value } = await framed.sweeps[Symbol.asyncIterator]().next();
    await framed.close();
    expect(value.waveform.bandwidthHz / bandwidthHz).toBeCloseTo(1, 5);
  },
);

it('keeps the velocity right when a third of the samples are lost, in many gaps', async () => {
  const instants = listen(ONE, 6)
    .filter((_, n) => n < 24_000 || n % 3000 < 1900)
    .map(({ i, sync }) => [i, sync]);
  const run = await solve(ONE, instants);
  expect([idsIn(run), run.warned]).toEqual([1, ['loss']]);
  expect(run.frames.at(-1)?.tracks).toMatchObject([{ velocityMps: expect.closeTo(1.5, 1) }]);
});
