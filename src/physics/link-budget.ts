import { effectiveAreaM2 } from './antenna.js';

const BOLTZMANN_J_PER_K = 1.380649e-23;
const REFERENCE_K = 290;

/** Gains and the loss are power ratios. */
export interface BeaconLink {
  readonly carrierHz: number;
  readonly transmitW: number;
  readonly antennaGain: number;
  /** Default: the transmitting antenna's. */
  readonly receiveGain?: number;
  readonly rangeM: number;
  /** On one way, so an echo pays it twice. Default 1. */
  readonly loss?: number;
}

export interface EchoLink extends BeaconLink {
  readonly rcsM2: number;
  /** From the target to a receiver that stands apart. Default: `rangeM`. */
  readonly receiveRangeM?: number;
}

/** From a transmitter at the far end, which falls as 1/R². */
export function beaconReceivedW(link: BeaconLink): number {
  const { carrierHz, transmitW, antennaGain, receiveGain = antennaGain, rangeM, loss = 1 } = link;
  return (transmitW * antennaGain * effectiveAreaM2(carrierHz, receiveGain)) / (4 * Math.PI * rangeM ** 2 * loss);
}

/** The radar equation, monostatic or bistatic. */
export function receivedW(link: EchoLink): number {
  const { rcsM2, rangeM, receiveRangeM = rangeM, loss = 1 } = link;
  return (beaconReceivedW(link) * rcsM2) / (4 * Math.PI * receiveRangeM ** 2 * loss);
}

/** Thermal noise at 290 K. */
export function noiseW(bandwidthHz: number, noiseFactor: number): number {
  return BOLTZMANN_J_PER_K * REFERENCE_K * bandwidthHz * noiseFactor;
}
