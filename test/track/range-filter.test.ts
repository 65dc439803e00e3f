import { expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import { mean } from '../../src/dsp/statistics.js';
import { RangeFilter } from '../../src/track/range/range-filter.js';
import { some } from '../support/quick.js';

const STEP_S = 0.01;
const ERRORS = { rangeSdM: 0.02, velocitySdMps: 0.1 };
const NOISE = { rangeM2PerS: 0, velocityM2PerS3: 0.5, biasM2PerS3: 0 };

/** Follows a target that moves just as the filter assumes, and gives the last error in standard deviations. */
function normalisedErrors(seed: number, correlation: number) {
  const random = new Random(seed);
  const truth = { rangeM: 10, velocityMps: 2 };
  const measure = () => {
    const [a, b] = [random.gaussian(), random.gaussian()];
    return {
      ...ERRORS,
      correlation,
      rangeM: truth.rangeM + ERRORS.rangeSdM * a,
      velocityMps: truth.velocityMps + ERRORS.velocitySdMps * (correlation * a + Math.sqrt(1 - correlation ** 2) * b),
    };
  };
  const filter = new RangeFilter(measure(), 0);
  for (let step = 0; step < 100; step++) {
    const changeMps = Math.sqrt(NOISE.velocityM2PerS3 * STEP_S) * random.gaussian();
    truth.rangeM += STEP_S * (truth.velocityMps + changeMps / 2);
    truth.velocityMps += changeMps;
    filter.predict(STEP_S, NOISE);
    filter.update(measure());
  }
  const { rangeM, rangeSdM, velocityMps, velocitySdMps } = filter.estimate;
  return [(rangeM - truth.rangeM) / rangeSdM, (velocityMps - truth.velocityMps) / velocitySdMps];
}

it.each(some([0, 0.8]))('has the errors that it states, when the measurements correlate by %d', (correlation) => {
  const runs = Array.from({ length: 1000 }, (_, seed) => normalisedErrors(seed + 1, correlation));
  // The mean of 1,000 squares of a unit Gaussian has a standard deviation of 0.045.
  for (const state of [0, 1]) expect(Math.abs(mean(runs.map((errors) => errors[state] ** 2)) - 1)).toBeLessThan(0.15);
});

it('puts a Doppler shift that the range contradicts into the bias', () => {
  const measured = (timeS: number) => ({ ...ERRORS, correlation: 0, rangeM: 10 + timeS, velocityMps: 4 });
  const filter = new RangeFilter(measured(0), 3);
  for (let step = 1; step <= 100; step++) {
    filter.predict(STEP_S, NOISE);
    filter.update(measured(step * STEP_S));
  }
  expect(filter.estimate.velocityMps).toBeCloseTo(1, 1);
  expect(filter.bias.mps).toBeCloseTo(3, 1);
  expect(filter.prediction.velocityMps).toBeCloseTo(4, 1);
});
