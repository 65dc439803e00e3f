import { expect, it } from 'vitest';
import { blocksOf, still } from '../../../bench/synthetic.js';
import { harmonicOrder } from '../../../src/detect/distortion.js';
import { Geometry } from '../../../src/detect/fmcw/geometry.js';
import { centroidNear } from '../../../src/detect/fmcw/paths/centroid.js';
import { looksAlike } from '../../../src/detect/fmcw/scene/clusters.js';
import { verdictOn } from '../../../src/detect/fmcw/scene/verdicts.js';
import { PlotExtractor } from '../../../src/detect/plot-extractor.js';
import { Spectrum } from '../../../src/dsp/spectrum.js';
import { stillSceneOf } from '../../../src/measure/still-echoes.js';
import { plot } from '../../support/measurements.js';

const cluster = (bin: number, power: number, phaseRad = 0) => ({
  tone: { bin, power, sdBins: 0.001, snr: 1e4, phaseRad },
});

it('takes peaks of very different levels on the two ramps for clutter, not for one reflector', () => {
  expect([2, 10].map((power) => looksAlike([cluster(9, 1), cluster(9, power)]))).toEqual([true, false]);
});

it.each([
  [9.5, 'spur'],
  [9.25, undefined],
])('a line at bin %d that runs through the apex is %s, since only whole cycles stay in the mean', (bin, verdict) => {
  const geometry = new Geometry(blocksOf({ echoes: [], seed: 1, iq: false }, 0.02).first);
  const own = [0.8, -0.8].map((apexRad) => cluster(bin, 1e-4, apexRad - Math.PI * bin));
  expect(verdictOn(own, undefined, { geometry, tones: [[], []], periodS: 0.01, sweeps: 100, clipped: false })).toBe(
    verdict,
  );
});

it('allows a harmonic of a clipped echo to lie off its place', () => {
  const [tone, loud] = [cluster(15.2, 0.01).tone, cluster(5, 1).tone];
  expect([true, false].map((clipped) => harmonicOrder(tone, loud, [loud], 128, clipped))).toEqual([3, undefined]);
});

it.each([1, 1e8])('gives strong harmonics only to an echo near the strongest, where that has the power %d', (most) => {
  const [strongest, middling] = [cluster(5, most).tone, cluster(7, most / 1000).tone];
  const orderOf = (loud) =>
    harmonicOrder(cluster(2 * loud.bin, loud.power / 100).tone, loud, [strongest, middling], 128, false);
  expect([strongest, middling].map(orderOf)).toEqual([2, undefined]);
});

it('does not take a near echo for leakage where there is none', () => {
  for (const seed of [1, 2, 3, 4, 5, 6]) {
    const { echoes } = stillSceneOf(blocksOf({ echoes: [still(0.6, 50)], seed, iq: true }, 0.5));
    expect(echoes).toMatchObject([{ rangeM: expect.closeTo(0.6, 1.5) }]);
  }
});

it('finds the centroid of a peak that stands on a sloping ridge of clutter', () => {
  const power = new Float64Array(256).map((_, k) => 1 + 100 * Math.exp(-((k / 2 - 30) ** 2) / 2) + (k > 62 ? 14 : 0));
  expect(centroidNear(new Spectrum(power, 128, true), 4, 30, 2).bin).toBeCloseTo(30, 0.4);
});

it('makes one plot of an echo and the weaker remnant beside it', () => {
  const extractor = new PlotExtractor();
  const plots = [0, 1, 2, 3, 4, 5].flatMap((step) =>
    extractor.add(step < 3 ? [plot(10, 0), plot(10.9, 0, { power: 0.1 })] : [], 2 * step, step / 100),
  );
  expect(plots).toMatchObject([{ rangeM: expect.closeTo(10) }]);
});
