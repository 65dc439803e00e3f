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

/** Where the Doppler shift alone reaches the Nyquist frequency. Range uses up part of that, so a far target has less. */
export function greatestSpeedMps(waveform: Waveform): number {
  return waveform.sampleRateHz / 2 / hzPerMps(waveform);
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

/** Range and velocity resolution: what shifts a beat by one bin. */
export type Resolution = Motion;

export function resolutionOf(triangle: Triangle): Resolution {
  return { rangeM: rangeResolutionM(triangle), velocityMps: 1 / (triangle.rampS * hzPerMps(triangle)) };
}
