import { sweepsOf } from '../../bench/synthetic.js';
import { Geometry } from '../../src/detect/fmcw/geometry.js';
import type { Tone } from '../../src/detect/fmcw/tone.js';
import { LIGHT_MPS, type Motion } from '../../src/physics/fmcw.js';

export const geometryOf = (iq: boolean) => new Geometry([...sweepsOf({ echoes: [], seed: 1, iq }, 0.01)][0]);

/** A clear tone that reaches the apex with this phase. */
export const toneOf = (bin: number, apexRad: number, power = 1): Tone => ({
  bin,
  sdBins: 0.005,
  power,
  snr: 1e4 * power,
  phaseRad: apexRad - Math.PI * bin,
});

/** The tones of one echo on the two ramps. */
export function tonesOf(geometry: Geometry, motion: Motion, apexRad: number, power = 1) {
  const glideRad = (4 * Math.PI * geometry.bandwidthHz * motion.velocityMps * geometry.rampS) / (3 * LIGHT_MPS);
  return [0, 1].map((ramp) => toneOf(geometry.binOf(motion, ramp), apexRad + ramp * glideRad, power));
}
