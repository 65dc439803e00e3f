import { wavelengthM } from './fmcw.js';

const BOLTZMANN_J_PER_K = 1.380649e-23;
const REFERENCE_K = 290;

export interface MonostaticLink {
  readonly carrierHz: number;
  readonly transmitW: number;
  /** Of each antenna, as a power ratio. */
  readonly antennaGain: number;
  readonly rcsM2: number;
  readonly rangeM: number;
}

/** The radar equation. */
export function receivedW({ carrierHz, transmitW, antennaGain, rcsM2, rangeM }: MonostaticLink): number {
  return (transmitW * (antennaGain * wavelengthM(carrierHz)) ** 2 * rcsM2) / ((4 * Math.PI) ** 3 * rangeM ** 4);
}

export function noiseW(bandwidthHz: number, noiseFactor: number): number {
  return BOLTZMANN_J_PER_K * REFERENCE_K * bandwidthHz * noiseFactor;
}
