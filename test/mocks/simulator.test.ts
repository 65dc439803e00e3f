import { expect, it } from 'vitest';
import { mean, variance, wrapAngle } from '../../src/dsp/statistics.js';
import type { SceneKeys } from '../support/scenes.js';
import { listen } from '../support/wav.js';

const QUIET = { noise_figure: '0dB', leakage: '-200dB', offset: 0 };
const VOLTS_AT_FULL_SCALE = 1.65;

const hear = (target: SceneKeys['target'], radar = {}) => listen({ radar: { ...QUIET, ...radar }, target }, 0.05);
const voltsOf = (target: SceneKeys['target']) =>
  VOLTS_AT_FULL_SCALE * mean(hear(target).map(({ i, q }) => Math.hypot(i, q)));

it("gives an echo the radar equation's amplitude", () => {
  // 5 dBm + 20 dB − 38.11 dB − 32.98 dB − 27.96 dB + 66 dB is −8.05 dBm, or 125 mV peak in 50 Ω.
  expect(voltsOf([{ range: 5 }])).toBeCloseTo(0.125, 3);
  expect(voltsOf([{ range: 10 }]) / voltsOf([{ range: 5 }])).toBeCloseTo(1 / 4, 2);
  expect(voltsOf([{ range: 5, rcs: 9 }]) / voltsOf([{ range: 5 }])).toBeCloseTo(3, 2);
});

it('turns the phase of I + jQ by range on each ramp, and forwards for a target that moves away', () => {
  const heard = hear([{ range: 5, velocity: 2 }]);
  const beatHz = (sign: number) => {
    const steps = heard.slice(1).flatMap(({ i, q, sync }, n) => {
      return sign * sync > 0.599 ? [wrapAngle(Math.atan2(q, i) - Math.atan2(heard[n].q, heard[n].i))] : [];
    });
    return (mean(steps) * 48_000) / (2 * Math.PI);
  };
  // 200.1 Hz a metre at a mean range of 5.05 m, and 160.9 Hz for each m/s.
  expect(beatHz(1) / (1011 + 322)).toBeCloseTo(1, 2);
  expect(beatHz(-1) / (-1011 + 322)).toBeCloseTo(1, 2);
});

it('has the noise of its noise figure', () => {
  // −173.98 dBm/Hz + 46.81 dB + 30 dB + 66 dB is −31.17 dBm, or 6.18 mV RMS in 50 Ω.
  const samples = hear([], { noise_figure: '30dB' }).map(({ i }) => i * VOLTS_AT_FULL_SCALE);
  expect(Math.sqrt(variance(samples)) / 6.18e-3).toBeCloseTo(1, 1);
});

it("clips at the converter's range", () => {
  const samples = hear([{ range: 2, rcs: 100 }]).map(({ i }) => i);
  expect([Math.min(...samples), Math.max(...samples)]).toEqual([-1, 1 - 2 ** -15]);
});

it('repeats for one seed, and not for another', () => {
  const play = (seed: number) => listen({ seed, target: [{ range: 5, spread: 1 }] }, 0.002);
  expect(play(1)).toEqual(play(1));
  expect(play(1)).not.toEqual(play(2));
});
