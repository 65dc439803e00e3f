import { describe, expect, it } from 'vitest';
import { measureAgainstBound } from '../../../bench/bound.js';
import { mean, median } from '../../../src/dsp/statistics.js';
import { judge, rms } from '../../support/judge.js';
import { slow, some } from '../../support/quick.js';
import { solve } from '../../support/scenes.js';

describe.each(['iq', 'real'] as const)('with %s samples', (channels) => {
  slow.each([0, 20])('one sweep at %d dB a sample is within 1.1 times the Cramér-Rao bound', (snrDb) => {
    const { error, bound, foundShare } = measureAgainstBound(channels, snrDb, 1500);
    expect(foundShare).toBeGreaterThan(0.99);
    for (const figure of ['rangeM', 'velocityMps'] as const) {
      expect(error[figure] / bound[figure]).toBeLessThan(1.1);
      expect(error[figure] / bound[figure]).toBeGreaterThan(0.9);
    }
  });

  it('allows for the motion between the ramps', async () => {
    const keys = { radar: { channels }, target: [{ range: 5, velocity: 10, rcs: 30 }] };
    const [target] = judge(solve(keys, 1.2)).targets;
    // Taking the Doppler shift at the centre of the sweep would be wrong by 50 mm/s.
    expect(target.velocityRmsMps).toBeLessThan(0.005);
    expect(target.rangeRmsM).toBeLessThan(0.002);
  });

  it.each(
    some([
      ['a mover', { range: 10, velocity: 1.5 }],
      ['a faint mover', { range: 20, velocity: 1, rcs: 0.3 }],
      ['a target that speeds up and slows down', { range: 8, swing: 1, period: 4 }],
      ['a person', { range: 5, velocity: 1.2, spread: 0.4, flutter: 0.3 }],
    ]),
  )('the standard deviations of %s are honest', async (_, keys) => {
    const [target] = judge(solve({ radar: { channels }, target: [keys] }, 5)).targets;
    expect(target).toMatchObject({ seenShare: 1, ids: 1 });
    expect(Math.min(target.rangeWithinTwoSds, target.velocityWithinTwoSds)).toBeGreaterThanOrEqual(0.9);
    expect(Math.max(target.rangeSdOverError, target.velocitySdOverError)).toBeLessThan(3);
  });

  slow('a still target has no velocity, and a range whose standard deviation is honest', async () => {
    const runs = await Promise.all(
      [1, 2, 3, 4, 5, 6].map((seed) => solve({ seed, radar: { channels }, target: [{ range: 10 }] }, 5)),
    );
    const targets = runs.map((run) => judge(run).targets[0]);
    for (const target of targets) expect(target).toMatchObject({ seenShare: 1, ids: 1, velocityRmsMps: 0 });
    // The range is a mean over two seconds, so one run holds only a few independent errors.
    expect(mean(targets.map(({ rangeWithinTwoSds }) => rangeWithinTwoSds))).toBeGreaterThanOrEqual(0.9);
    expect(median(targets.map(({ rangeSdOverError }) => rangeSdOverError))).toBeLessThan(3);
  });

  it('follows a vibration of half a millimetre to 20 µm', async () => {
    const { frames } = solve({ radar: { channels }, target: [{ range: 4, swing: '0.5mm', period: 0.7 }] }, 3);
    const errorsMm = frames.flatMap(({ timeS, tracks }) =>
      tracks.map(({ displacementMm = Number.NaN }) => displacementMm - 0.5 * Math.sin((2 * Math.PI * timeS) / 0.7)),
    );
    expect(errorsMm.length).toBeGreaterThan(170);
    expect(rms(errorsMm.map((errorMm) => errorMm - errorsMm[0]))).toBeLessThan(0.02);
    expect(Math.abs(errorsMm[0])).toBeLessThan(0.55);
  });
});

it('counts displacement through many turns of phase, positive away', async () => {
  const { frames } = solve({ target: [{ range: 4, velocity: '50mm/s' }] }, 3);
  const [early, late] = [frames[25], frames[150]].map(({ tracks }) => tracks[0].displacementMm as number);
  expect(late - early).toBeCloseTo(100, 1);
});

it('gives no displacement for what moves too fast to unwrap', async () => {
  const { frames } = solve({ target: [{ range: 4, velocity: 0.39 }] }, 1);
  expect(new Set(frames.flatMap(({ tracks }) => tracks.map((track) => track.displacementMm)))).toEqual(
    new Set([undefined]),
  );
});
