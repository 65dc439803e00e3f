import { expect, it } from 'vitest';
import { MotionModel } from '../../src/track/range/motion-model.js';
import { Displacement } from '../../src/track/range/phase.js';
import { RangeRateCheck } from '../../src/track/range/range-rate-check.js';
import { Scatter } from '../../src/track/range/scatter.js';
import { plot, tone } from '../support/measurements.js';

it.each([
  [0.5, expect.closeTo((0.0124 * 0.5) / (4 * Math.PI), 9)],
  [-1.5, undefined],
])('a phase step of 0.5 rad on the up ramp and %d rad on the down ramp gives %s', (downRad, displacementM) => {
  const displacement = new Displacement();
  const still = { ...plot(5, 0), velocitySdMps: 0.001 };
  const update = (timeS, phasesRad) => displacement.update({ timeS, measurement: plot(5, 0, { phasesRad }) }, still);
  update(0, [0, 0]);
  expect(update(0.01, [0.5, downRad])).toEqual(displacementM);
});

it.each([
  [false, [expect.closeTo(1.2, 2)]],
  [true, []],
])('the range scale from a stretch with suspect measurements %s is %j', (suspect, ratios) => {
  const check = new RangeRateCheck();
  const motion = new MotionModel(plot(10, 1));
  const scales = Array.from({ length: 500 }, (_, step) => {
    const measurement = tone(10 + (1.2 * step) / 100, 1, { status: suspect && step % 2 === 0 ? 'suspect' : 'clear' });
    return check.add({ timeS: step / 100, measurement, steady: true }, motion)?.ratio ?? [];
  });
  expect(scales.flat()).toEqual(ratios);
});

it('gives up the first guess of the scatter as soon as a few errors disprove it', () => {
  const scatter = new Scatter(0.15);
  for (const error of [0.001, -0.001, 0.001, -0.001]) scatter.add(error, 0.001, 1);
  expect(scatter.sd).toBeCloseTo(0.001, 4);
});
