import { describe, expect, it } from 'vitest';
import { SpectrumAnalyser } from '../../src/dsp/spectrum.js';
import { mean, variance, wrapAngle } from '../../src/dsp/statistics.js';
import { Window } from '../../src/dsp/window.js';
import { subtract } from '../../src/model/signal.js';
import { toDb } from '../../src/model/units.js';
import { sceneOf, sweepsIn } from '../support/scenes.js';

const QUIET = { noise_figure: '-30dB', leakage: '-200dB', offset: 0, adc_bits: 16, sample_rate: '64kHz' };
const BIN_M = 0.6246;
const analyser = new SpectrumAnalyser(Window.hann(512), true, 8);

const sweepsOf = ({ radar, ...keys }, durationS = 0.05) => [
  ...sweepsIn({ ...keys, radar: { ...QUIET, ...radar } }, durationS),
];
const powerAt = (signal, rangeM) => analyser.analyse(signal).at(rangeM / BIN_M);
const levelDb = (keys, rangeM) => toDb(powerAt(sweepsOf(keys).at(-1).up, rangeM));
const phaseOf = ({ up }) => Math.atan2(up.q[256], up.i[256]);

describe('clutter', () => {
  const clutter = { reflectivity: '-10dB', from: 10, to: 120 };
  const rangesM = Array.from({ length: 80 }, (_, k) => 15 + 2 * BIN_M * k);

  it('is speckle with the power of the radar equation', () => {
    const point = powerAt(sweepsOf({ target: [{ range: 20, rcs: 1 }] })[0].up, 20);
    // A Hann window takes in one and a half bins, and the lit area grows with the range.
    const expectedAt = (rangeM) => point * 0.1 * rangeM * 1.5 * BIN_M * (20 / rangeM) ** 4;
    const ratios = [1, 2, 3, 4, 5].flatMap((seed) => {
      const spectrum = analyser.analyse(sweepsOf({ seed, clutter })[0].up);
      return rangesM.map((rangeM) => spectrum.at(rangeM / BIN_M) / expectedAt(rangeM));
    });
    // The power of a Rayleigh amplitude has a standard deviation as large as its mean.
    expect(Math.abs(mean(ratios) - 1)).toBeLessThan(0.15);
    expect(Math.abs(Math.sqrt(variance(ratios)) - 1)).toBeLessThan(0.25);
  });

  it('holds still until someone walks', () => {
    const changeDb = (velocity) => {
      const sweeps = sweepsOf({ clutter, target: [{ range: 3, velocity, rcs: 1e-6 }] }, 0.5);
      const change = subtract(sweeps.at(-1).up, sweeps[0].up);
      const totalOf = (signal) => mean(rangesM.map((rangeM) => powerAt(signal, rangeM) * rangeM ** 3));
      return toDb(totalOf(change) / totalOf(sweeps[0].up));
    };
    expect(changeDb(0)).toBeLessThan(-40);
    expect(changeDb(1)).toBeGreaterThan(-12);
  });

  it('gives a target a tail behind it, and none before it', () => {
    const keys = { clutter: { reflectivity: '-90dB', multipath: '-10dB' }, target: [{ range: 20, rcs: 100 }] };
    const { up } = sweepsOf(keys)[0];
    const [before, behind] = [-1, 1].map((side) => mean([5, 6, 7, 8].map((m) => powerAt(up, 20 + side * m))));
    expect(toDb(behind / before)).toBeGreaterThan(20);
  });

  it('is refused with pulses, which do not simulate it', () =>
    expect(() => sceneOf({ clutter, radar: { pulse_width: '1us', prf: '1kHz' } })).toThrow(/clutter.*pulses/));
});

it('puts a second bounce at twice the range', () => {
  const keys = { target: [{ range: 6, bounce: '-20dB' }] };
  expect(levelDb(keys, 12) - levelDb(keys, 6)).toBeCloseTo(-20, 0);
});

it('weakens what is behind a target with a shadow, and not what is before it', () => {
  const withShadow = (shadow) => ({ target: [{ range: 4 }, { range: 8, shadow }, { range: 12, rcs: 100 }] });
  const lossesDb = [4, 12].map((rangeM) => levelDb(withShadow('0dB'), rangeM) - levelDb(withShadow('15dB'), rangeM));
  expect(lossesDb).toEqual([expect.closeTo(0, 1), expect.closeTo(15, 1)]);
});

it.each(['if_high_pass', 'if_low_pass'])('%s takes 3 dB off a beat at its corner', (key) => {
  // The beat of a target at 10 m is 2001 Hz.
  const target = [{ range: 10 }];
  expect(levelDb({ target, radar: { [key]: 2001 } }, 10) - levelDb({ target }, 10)).toBeCloseTo(-3, 0.7);
});

it('follows each turn with the transient of the high-pass filter', () => {
  const { up } = sweepsOf({ target: [{ range: 2 }], radar: { if_high_pass: 400 } }).at(-1);
  const errorAt = (n) => Math.abs(Math.hypot(up.i[n], up.q[n]) / Math.hypot(up.i[500], up.q[500]) - 1);
  // The time constant is 25 samples.
  expect(Math.max(...[10, 20, 30, 40].map(errorAt))).toBeGreaterThan(0.2);
  expect(errorAt(200)).toBeLessThan(0.005);
});

it('lets the power slope across the sweep', () => {
  const [{ up }] = sweepsOf({ target: [{ range: 5 }], radar: { power_slope: '-4dB' } });
  expect(2 * toDb(Math.hypot(up.i[511], up.q[511]) / Math.hypot(up.i[0], up.q[0]))).toBeCloseTo(-4, 1);
});

describe('the phase of a still echo at 15 m, which turns by 0.63 rad for each MHz,', () => {
  const phasesOf = (radar, durationS) => {
    const phases = sweepsOf({ target: [{ range: 15, rcs: 100 }], radar }, durationS).map(phaseOf);
    return phases.map((rad) => wrapAngle(rad - phases[0]));
  };
  it('follows a drift', () => expect(phasesOf({ drift: '1MHz' }, 1.01).at(-1)).toBeCloseTo(0.63, 1));
  it('follows a wander', () => expect(Math.sqrt(variance(phasesOf({ wander: '500kHz' }, 8)))).toBeCloseTo(0.31, 1));
});
