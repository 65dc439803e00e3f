import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import { bestMatches } from '../../src/dsp/assignment.js';
import { Cfar, orderedStatisticFactor } from '../../src/dsp/cfar.js';
import { powerOf } from '../../src/dsp/phasor.js';
import { Projection } from '../../src/dsp/projection.js';
import { resample } from '../../src/dsp/resample.js';
import { SpectrumAnalyser } from '../../src/dsp/spectrum.js';
import { median, select } from '../../src/dsp/statistics.js';
import { ToneFitter } from '../../src/dsp/tone-fit.js';
import { Window } from '../../src/dsp/window.js';
import { some } from '../support/quick.js';

function tones(length: number, iq: boolean, ...parts: [bin: number, amplitude: number][]) {
  const channel = (wave: typeof Math.cos) =>
    Float64Array.from({ length }, (_, n) =>
      parts.reduce((sum, [bin, amplitude]) => sum + amplitude * wave((2 * Math.PI * bin * n) / length + bin), 0),
    );
  return { i: channel(Math.cos), q: iq ? channel(Math.sin) : undefined };
}

describe.each([false, true])('with I/Q %s', (iq) => {
  it.each([32, 50, 199, 256, 883])('a spectrum of %d samples shows a tone at its bin and level', (length) => {
    const bin = iq ? -9.3 : 9.3;
    const spectrum = new SpectrumAnalyser(Window.hann(length), iq).analyse(tones(length, iq, [bin, 0.5]));
    const peaks = spectrum.peaks((_, power) => power > 0.01);
    expect(peaks).toEqual([{ bin: expect.closeTo(bin, 1), power: expect.closeTo(0.25, 1) }]);
  });

  it.each([99, 100])('a fit to %d samples separates tones that share one peak, beside an offset', (length) => {
    const signal = tones(length, iq, [0, 2], [3.2, 1], [4.1, 0.3]);
    const fit = new ToneFitter(Window.hann(length), iq, [0.25]).load(signal).fit([3, 4.3]);
    expect(fit.tones.map(({ bin }) => bin)).toEqual([expect.closeTo(3.2, 3), expect.closeTo(4.1, 3)]);
    expect(fit.tones.map(powerOf)).toEqual([expect.closeTo(1, 2), expect.closeTo(0.09, 2)]);
  });

  it.each(some([1e-2, 1e-3]))('noise passes the CFAR threshold at about the rate %d that was set', (rate) => {
    const random = new Random(1);
    const noise = () => Float64Array.from({ length: 256 }, () => random.gaussian());
    const analyser = new SpectrumAnalyser(Window.hann(256), iq);
    const cfar = new Cfar(iq ? 256 : 128, rate);
    let alarms = 0;
    for (let trial = 0; trial < 2000; trial++) {
      const spectrum = analyser.analyse({ i: noise(), q: iq ? noise() : undefined });
      for (let bin = 10; bin < 110; bin++) alarms += Number(cfar.passes(spectrum, bin, spectrum.at(bin)));
    }
    expect(Math.abs(Math.log(alarms / (2000 * 100 * rate)))).toBeLessThan(Math.log(1.3));
  });
});

it("has Rohling's factor for the 15th of 20 cells", () => {
  expect(orderedStatisticFactor(20, 15, 1e-3)).toBeCloseTo(6.855393, 5);
});

it('gives the median of many values, even if most are equal or some are NaN', () => {
  const value = fc.oneof({ arbitrary: fc.nat(3), weight: 5 }, fc.double({ min: -9, max: 9 }));
  fc.assert(
    fc.property(fc.array(value, { minLength: 65, maxLength: 600, size: 'max' }), (values) => {
      const sorted = Float64Array.from(values).sort();
      expect(median(values) + 0).toBe((sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2 + 0);
    }),
  );
  expect(median(Array.from({ length: 101 }, (_, n) => (n % 5 ? n : Number.NaN)))).toBe(63);
});

it('selects the value of any rank, also among equal ones', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(9), { minLength: 1, maxLength: 40 }), fc.nat(), (values, choice) => {
      const rank = choice % values.length;
      expect(select(Float64Array.from([...values, -1]), values.length, rank)).toBe(values.toSorted()[rank]);
    }),
  );
});

it('resamples a tone at 80% of the Nyquist frequency between its samples', () => {
  const wave = (at: number) => Math.cos(0.78 * Math.PI * at);
  const source = Float64Array.from({ length: 200 }, (_, n) => wave(n));
  const errors = resample(source, 20.37, 1.01, 150).map((value, n) => Math.abs(value - wave(20.37 + 1.01 * n)));
  expect(Math.max(...errors)).toBeLessThan(0.005);
});

it('matches for the best total, not greedily, and leaves out what gains nothing', () => {
  const gains = [
    [10, 9, 0],
    [9, 1, 0],
    [0, 0, -1],
  ];
  expect(Object.fromEntries(bestMatches(gains))).toEqual({ 0: 1, 1: 0 });
});

it('says what one more tone would leave of a signal, as a whole new fit does', () => {
  const { weights } = Window.hann(200);
  const samples = weights.map((_, n) => 3 + n / 50 + Math.cos(0.2 * n + 1) + 0.5 * Math.sin(0.5 * n));
  const binOf = (radPerSample: number) => (200 * radPerSample) / (2 * Math.PI);
  const line = Projection.onto([weights.map(() => 1), weights.map((_, n) => n)], weights);
  const withOne = line.of(samples).withTones([binOf(0.2)]);
  for (const bin of [1.3, 7, 15.5]) expect(withOne.leftWithTone(bin)).toBeCloseTo(withOne.withTones([bin]).left, 9);
  expect(withOne.left).toBeCloseTo(0.125 * weights.reduce((sum, weight) => sum + weight), 1);
  expect(withOne.withTones([binOf(0.5)]).left).toBeLessThan(1e-20);
});
