import type { Triangle, Waveform } from '../model/waveform.js';

export const LIGHT_MPS = 299_792_458;

/** Transmitted minus received frequency. A still target is positive on the up ramp and negative on the down ramp. */
export interface Beats {
  readonly upHz: number;
  readonly downHz: number;
}

export interface Motion {
  readonly rangeM: number;
  /** Positive moving away. */
  readonly velocityMps: number;
}

export function wavelengthM(frequencyHz: number): number {
  return LIGHT_MPS / frequencyHz;
}

export function rangeResolutionM({ bandwidthHz }: Pick<Triangle, 'bandwidthHz'>): number {
  return LIGHT_MPS / (2 * bandwidthHz);
}

/** Where a still target's beat reaches the Nyquist frequency. */
export function greatestRangeM(waveform: Omit<Waveform, 'carrierHz'>): number {
  return waveform.sampleRateHz / 2 / hzPerMetre(waveform);
}

/** Nearer than this, the Doppler shift exceeds the range beat, and one real channel cannot tell which is which. */
export function ambiguousInsideM(triangle: Triangle, speedMps: number): number {
  return Math.abs(speedMps) * dopplerCouplingS(triangle);
}

export function hzPerMetre({ bandwidthHz, rampS }: Omit<Triangle, 'carrierHz'>): number {
  return (2 * bandwidthHz) / (LIGHT_MPS * rampS);
}

/**
 * The target moves between the middle of one ramp and the middle of the next, which takes
 * half the bandwidth off the carrier in the Doppler term.
 */
export function hzPerMps({ carrierHz, bandwidthHz }: Triangle): number {
  return (2 * (carrierHz - bandwidthHz / 2)) / LIGHT_MPS;
}

/** On an up ramp alone, each m/s reads as this many metres. */
export function dopplerCouplingS({ carrierHz, bandwidthHz, rampS }: Triangle): number {
  return (carrierHz * rampS) / bandwidthHz;
}

/** A target that speeds up has a greater Doppler shift on the down ramp, which reads as this much less range. */
export function rangeLagM(triangle: Triangle, accelerationMps2: number): number {
  return (hzPerMps(triangle) * accelerationMps2 * triangle.rampS) / (2 * hzPerMetre(triangle));
}

/** The range and the velocity that each shift a beat by one bin. */
export type Cell = Motion;

export function cellOf(triangle: Triangle): Cell {
  return { rangeM: rangeResolutionM(triangle), velocityMps: 1 / (triangle.rampS * hzPerMps(triangle)) };
}

/** The beats in the middle of each ramp, for a target whose range is given at the apex. */
export function beatsOf(triangle: Triangle, { rangeM, velocityMps }: Motion): Beats {
  const rangeHz = hzPerMetre(triangle) * rangeM;
  const dopplerHz = hzPerMps(triangle) * velocityMps;
  return { upHz: dopplerHz + rangeHz, downHz: dopplerHz - rangeHz };
}

export function motionOf(triangle: Triangle, { upHz, downHz }: Beats): Motion {
  return {
    rangeM: (upHz - downHz) / (2 * hzPerMetre(triangle)),
    velocityMps: (upHz + downHz) / (2 * hzPerMps(triangle)),
  };
}
