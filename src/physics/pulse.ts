import { LIGHT_MPS, wavelengthM } from './fmcw.js';

/** From the time there and back. Of a pulse's width, it is the resolution and the blind range. */
export function delayRangeM(delayS: number): number {
  return (LIGHT_MPS * delayS) / 2;
}

/** A farther echo arrives after the next pulse, and folds back by this much. */
export function unambiguousRangeM(prfHz: number): number {
  return delayRangeM(1 / prfHz);
}

/** At this speed either way, the phase turns by half a cycle from pulse to pulse. */
export function unambiguousSpeedMps(carrierHz: number, prfHz: number): number {
  return (wavelengthM(carrierHz) * prfHz) / 4;
}
