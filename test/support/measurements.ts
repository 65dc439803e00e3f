import type { Measurement } from '../../src/model/detection.js';

/** A clean measurement from a radar that resolves 0.6 m and 0.6 m/s. */
export const plot = (rangeM: number, velocityMps: number, more: Partial<Measurement> = {}): Measurement => ({
  origin: 'plot',
  sensor: { resolution: { rangeM: 0.6, velocityMps: 0.6 }, wavelengthM: 0.0124 },
  rangeM,
  velocityMps,
  rangeSdM: 0.02,
  velocitySdMps: 0.05,
  correlation: 0,
  power: 1,
  snrDb: 30,
  changing: velocityMps !== 0,
  ...more,
});
