import { expect, it } from 'vitest';
import { framesOf, isOn, mover, still, USUAL_WAVEFORM } from '../../../../bench/synthetic.js';
import type { Frame } from '../../../../src/index.js';

const lastOf = (frames: Iterable<Frame>) => [...frames].at(-1) as Frame;

function brightestOf({ rangeVelocity }: Frame) {
  const { firstM, stepM, velocitiesMps, rowsDb } = rangeVelocity();
  const tops = rowsDb.map((row) => Math.max(...row));
  const row = tops.indexOf(Math.max(...tops));
  return { rangeM: firstM + stepM * rowsDb[row].indexOf(tops[row]), velocityMps: velocitiesMps[row] };
}

it.each([
  ['triangle', false],
  ['triangle', true],
  ['sawtooth', true],
])('tracks a mover at 5 dB beside a wall (%s, I/Q %s)', (kind, iq) => {
  const echo = mover(20, 3, 5);
  const scene = { echoes: [echo, still(8, 40)], seed: 1, iq, sawtooth: kind === 'sawtooth' };
  const { tracks, timeS } = lastOf(framesOf(scene, 2, { targets: 'moving' }));
  expect(tracks.map((track) => isOn(track, echo, timeS))).toEqual([true]);
});

it('shows a faint mover in the range-velocity picture', () => {
  const frame = lastOf(framesOf({ echoes: [mover(20, -4, 6)], seed: 2, iq: true }, 1));
  const { rangeM, velocityMps } = brightestOf(frame);
  expect(Math.abs(rangeM - 16)).toBeLessThan(1);
  expect(Math.abs(velocityMps + 4)).toBeLessThan(1);
});

it('tracks a body 4 m deep at 40 m/s, with 20 ms ramps', () => {
  const echoes = [0, 0.9, 1.7, 2.8, 4].map((depthM, k) => mover(180 + depthM, -40 + 0.1 * (k - 2), 25));
  const waveform = { ...USUAL_WAVEFORM, rampS: 0.02 };
  const { tracks, timeS } = lastOf(framesOf({ echoes, seed: 3, iq: true, waveform }, 1.5));
  expect(tracks.length).toBeGreaterThan(0);
  for (const { rangeM, velocityMps } of tracks) {
    expect(Math.abs(rangeM - (182 - 40 * timeS))).toBeLessThan(2.5);
    expect(Math.abs(velocityMps + 40)).toBeLessThan(1);
  }
});

it('integrates frames of chirps coherently, and finds a mover at −3 dB a chirp', () => {
  const echo = mover(12, 1.5, -3);
  const waveform = { ...USUAL_WAVEFORM, rampS: 3e-4, sampleRateHz: 427e3 };
  const scene = { echoes: [echo], seed: 4, iq: true, sawtooth: true, waveform, periodS: 5e-4 };
  const { tracks, timeS } = lastOf(framesOf({ ...scene, frames: { chirps: 64, periodS: 0.1 } }, 2));
  expect(tracks.map((track) => isOn(track, echo, timeS))).toEqual([true]);
});
