import { wavelengthM } from './fmcw.js';

/** As a power ratio. `efficiency` is the share of the aperture that is effective. */
export function apertureGain(carrierHz: number, areaM2: number, efficiency = 1): number {
  return (4 * Math.PI * efficiency * areaM2) / wavelengthM(carrierHz) ** 2;
}

export function effectiveAreaM2(carrierHz: number, gain: number): number {
  return (gain * wavelengthM(carrierHz) ** 2) / (4 * Math.PI);
}

/** About λ/D, in the plane in which the aperture has this size. */
export function beamwidthRad(carrierHz: number, sizeM: number): number {
  return wavelengthM(carrierHz) / sizeM;
}
