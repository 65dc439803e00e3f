import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { Random } from './random.js';
import { cosineOf, sineOf } from './sine.js';

/** What an SDR hears of its own digital triangle. Amplitudes are at full scale 1. */
export interface ChirpScene {
  readonly carrierHz: number;
  readonly bandwidthHz: number;
  readonly rampS: number;
  readonly sampleRateHz: number;
  /** How much later the transmitter started than the receiver. */
  readonly delayS: number;
  /** The direct path is one of them, at range zero. */
  readonly paths: readonly { readonly amplitude: number; readonly rangeM: number; readonly velocityMps: number }[];
  readonly noiseRms: number;
  /** The receiver's tuner and sample clock, against the transmitter's. */
  readonly offsetHz?: number;
  readonly clockError?: number;
  readonly seed: number;
}

/** I and Q in turn. Each path is the triangle's phase at its own delay: nothing is shared with the dechirper. */
export function chirpCapture(scene: ChirpScene, durationS: number): Float32Array {
  const { carrierHz, bandwidthHz, rampS, sampleRateHz, offsetHz = 0, clockError = 0 } = scene;
  const random = new Random(scene.seed);
  const cyclesAt = (timeS: number): number => {
    const ramp = Math.floor(timeS / rampS);
    const intoS = timeS - ramp * rampS;
    return ((ramp % 2 === 0 ? 1 : -1) * bandwidthHz * intoS * (intoS / rampS - 1)) / 2;
  };
  const samples = new Float32Array(2 * Math.round(durationS * sampleRateHz));
  for (let at = 0; at < samples.length; at += 2) {
    const timeS = (at / 2 / sampleRateHz) * (1 + clockError);
    samples[at] = scene.noiseRms * Math.SQRT1_2 * random.gaussian();
    samples[at + 1] = scene.noiseRms * Math.SQRT1_2 * random.gaussian();
    for (const { amplitude, rangeM, velocityMps } of scene.paths) {
      const flightS = (2 * (rangeM + velocityMps * timeS)) / LIGHT_MPS;
      const cycles = cyclesAt(timeS - scene.delayS - flightS) - carrierHz * flightS + offsetHz * timeS;
      samples[at] += amplitude * cosineOf(cycles);
      samples[at + 1] += amplitude * sineOf(cycles);
    }
  }
  return samples;
}

/** An echo at 900 m and 20 m/s, 34 dB under the direct path and as strong as the noise. */
export const DISTANT_CAR: ChirpScene = {
  carrierHz: 5.8e9,
  bandwidthHz: 3e6,
  rampS: 2e-3,
  sampleRateHz: 4e6,
  delayS: 0.7e-3,
  paths: [
    { amplitude: 0.5, rangeM: 0, velocityMps: 0 },
    { amplitude: 0.01, rangeM: 900, velocityMps: 20 },
  ],
  noiseRms: 0.01,
  seed: 1,
};
