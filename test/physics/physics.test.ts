import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toDb } from '../../src/model/units.js';
import { rangeResolutionM } from '../../src/physics/fmcw.js';
import { noiseW, receivedW } from '../../src/physics/link-budget.js';

const TRIANGLE = { carrierHz: 24.125e9, bandwidthHz: 250e6, rampS: 5e-3 };

it('puts a still target at 2BR/cT, positive on the up ramp', () => {
  const { upHz, downHz } = beatsOf(TRIANGLE, { rangeM: 10, velocityMps: 0 });
  expect(upHz).toBeCloseTo(3335.64, 2);
  expect(downHz).toBe(-upHz);
  expect(rangeResolutionM(TRIANGLE)).toBeCloseTo(0.5996, 4);
});

it('raises both beats of a target that moves away, by the Doppler shift at the foot of the sweep', () => {
  const { upHz, downHz } = beatsOf(TRIANGLE, { rangeM: 10, velocityMps: 1 });
  expect((upHz + downHz) / 2).toBeCloseTo(160.11, 2);
});

it('solves any beats back into their motion', () => {
  const within = (most: number) => fc.double({ min: -most, max: most, noNaN: true });
  fc.assert(
    fc.property(fc.record({ rangeM: within(500), velocityMps: within(80) }), (motion) => {
      expect(motionOf(TRIANGLE, beatsOf(TRIANGLE, motion))).toEqual({
        rangeM: expect.closeTo(motion.rangeM, 9),
        velocityMps: expect.closeTo(motion.velocityMps, 9),
      });
    }),
  );
});

it('has the radar equation and thermal noise', () => {
  // 0 dBm + 20 dB of gain − 38.07 dB for λ² − 32.98 dB for (4π)³ − 40 dB for R⁴.
  const echoW = receivedW({ carrierHz: 24e9, transmitW: 1e-3, antennaGain: 10, rcsM2: 1, rangeM: 10 });
  expect(toDb(echoW / 1e-3)).toBeCloseTo(-91.04, 1);
  expect(toDb(noiseW(1, 1) / 1e-3)).toBeCloseTo(-173.98, 2);
});
