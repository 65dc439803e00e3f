import { expect, it } from 'vitest';
import { toDb } from '../../src/model/units.js';
import { rangeResolutionM } from '../../src/physics/fmcw.js';
import { noiseW, receivedW } from '../../src/physics/link-budget.js';

const TRIANGLE = { carrierHz: 24.125e9, bandwidthHz: 250e6, rampS: 5e-3 };

it('resolves c/2B', () => {
  expect(rangeResolutionM(TRIANGLE)).toBeCloseTo(0.5996, 4);
});

it('has the radar equation and thermal noise', () => {
  // 0 dBm + 20 dB of gain − 38.07 dB for λ² − 32.98 dB for (4π)³ − 40 dB for R⁴.
  const echoW = receivedW({ carrierHz: 24e9, transmitW: 1e-3, antennaGain: 10, rcsM2: 1, rangeM: 10 });
  expect(toDb(echoW / 1e-3)).toBeCloseTo(-91.04, 1);
  expect(toDb(noiseW(1, 1) / 1e-3)).toBeCloseTo(-173.98, 2);
});
