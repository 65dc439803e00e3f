import { describe, expect, it } from 'vitest';
import { TrackHistory } from '../../src/track/range/history.js';
import { MotionModel } from '../../src/track/range/motion-model.js';
import { Displacement } from '../../src/track/range/phase.js';
import { RangeRateCheck } from '../../src/track/range/range-rate-check.js';
import { Scatter } from '../../src/track/range/scatter.js';
import { Travel } from '../../src/track/range/travel.js';
import { plot } from '../support/measurements.js';

describe('a centroid whose Doppler shift is only noise', () => {
  /** Its range advances steadily by 1 m in a second. */
  function isProven({ extentM = 0.3, filterMps = 1 }) {
    const [history, travel] = [new TrackHistory(), new Travel()];
    for (let step = 0; step <= 16; step++) {
      const measurement = plot(10 + step / 16 + (step % 2) / 100, step % 2 ? 2 : -2, { origin: 'path', extentM });
      history.add({ timeS: step / 16, measurement, tight: false });
    }
    travel.judge(history, new MotionModel(plot(11, filterMps)), false, false);
    return travel.proven;
  }

  it('travels if its range does', () => expect(isProven({})).toBe(true));
  it('does not while it only wanders over its own target', () => expect(isProven({ extentM: 1.2 })).toBe(false));
  it('does not if it has jumped, far faster than its filter says', () =>
    expect(isProven({ filterMps: 0.3 })).toBe(false));
});

it.each([
  ['both beats advance', 1, true],
  ['one beat stays on a spur', 0, false],
])('a Doppler shift that bears out the slope of the range, where %s, proves travel: %s', (_, downShare, proven) => {
  const [history, travel] = [new TrackHistory(), new Travel()];
  for (let step = 0; step <= 16; step++) {
    const travelM = step / 16 + (step % 2) / 100;
    const beats = { upHz: 1000 + 100 * (2 - downShare) * travelM, downHz: -900 - 100 * downShare * travelM };
    const measurement = plot(10 + travelM, 1 + (step % 2) / 10, { origin: 'path', arrived: false, ...beats });
    history.add({ timeS: step / 16, measurement, tight: false });
  }
  travel.judge(history, new MotionModel(plot(11, 1)), false, false);
  expect(travel.proven).toBe(proven);
});

it.each([
  [0.5, expect.closeTo((0.0124 * 0.5) / (4 * Math.PI), 9)],
  [-1.5, undefined],
])('a phase step of 0.5 rad on the up ramp and %d rad on the down ramp gives %s', (downRad, displacementM) => {
  const displacement = new Displacement();
  const still = { ...plot(5, 0), velocitySdMps: 0.001 };
  const update = (timeS, phasesRad) =>
    displacement.update({ timeS, tight: true, measurement: plot(5, 0, { phasesRad }) }, still);
  update(0, [0, 0]);
  expect(update(0.01, [0.5, downRad])).toEqual(displacementM);
});

it.each([
  [false, [expect.closeTo(1.2, 2)]],
  [true, []],
])('the range scale from a stretch with doubtful measurements %s is %j', (doubtful, ratios) => {
  const check = new RangeRateCheck();
  const motion = new MotionModel(plot(10, 1));
  const scales = Array.from({ length: 500 }, (_, step) => {
    const measurement = plot(10 + (1.2 * step) / 100, 1, { doubtful: doubtful && step % 2 === 0 });
    return check.add({ timeS: step / 100, measurement, tight: true }, motion)?.ratio ?? [];
  });
  expect(scales.flat()).toEqual(ratios);
});

it('gives up the first guess of the scatter as soon as a few errors disprove it', () => {
  const scatter = new Scatter(0.15);
  for (const error of [0.001, -0.001, 0.001, -0.001]) scatter.add(error, 0.001, 1);
  expect(scatter.sd).toBeCloseTo(0.001, 4);
});
