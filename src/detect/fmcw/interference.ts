import { wrapAngle } from '../../dsp/statistics.js';
import { jointSd } from '../../model/kinematics.js';
import { humLinesHz, MAINS_TOLERANCE } from '../../model/mains.js';
import { toDb } from '../../model/units.js';
import { LIGHT_MPS } from '../../physics/fmcw.js';
import { harmonicOrder, MOST_IMAGE_SHARE, SAME_FREQUENCY_BINS } from '../distortion.js';
import type { Beat, Geometry } from './geometry.js';
import type { Tone } from './tone.js';

// The tests by which an echo is told from interference and from the receiver's own distortion.

/** Allows for the timing of the apex and for the phase shift of the receiver's filters. */
const PHASE_SLACK_RAD = 0.12;
/** The levels of one steady tone on the two ramps differ by about this much. */
export const STEADY_LEVEL_SD_DB = 0.7;
const HUM_HZ = humLinesHz(13);

/** By how much two phases miss each other, and how much of that noise and the receiver could explain. */
export interface Mismatch {
  readonly rad: number;
  readonly sdRad: number;
}

const holds = ({ rad, sdRad }: Mismatch): boolean => Math.abs(rad) < 3 * sdRad;

/** Both ramps end at the apex, since the down ramp is reversed. */
function apexPhase({ phaseRad, bin }: Tone, { binHz, rampS }: Geometry): number {
  return phaseRad + Math.PI * bin * binHz * rampS;
}

function mismatchOf(rad: number, up: Tone, down: Tone): Mismatch {
  // A fit's phase at the end of its ramp has four thirds of the variance that its frequency alone puts there.
  const variance = (4 / 3) * Math.PI ** 2 * (up.sdBins ** 2 + down.sdBins ** 2);
  return { rad: wrapAngle(rad), sdRad: Math.sqrt(variance + PHASE_SLACK_RAD ** 2) };
}

/** An echo's phase turns back at the apex, so its two ramps meet there. This is by how much two tones miss that. */
export function mirrorMismatch(up: Tone, down: Tone, velocityMps: number, geometry: Geometry): Mismatch {
  // A mover's beat glides during each ramp, which curves its phase away from a steady tone's at the ends.
  const glideRad = ((4 * Math.PI) / 3) * ((geometry.bandwidthHz * velocityMps * geometry.rampS) / LIGHT_MPS);
  return mismatchOf(apexPhase(up, geometry) - apexPhase(down, geometry) + glideRad, up, down);
}

export function mirrors(up: Tone, down: Tone, geometry: Geometry): boolean {
  return holds(mirrorMismatch(up, down, 0, geometry));
}

/**
 * Interference takes no notice of the sweep, and runs on through the apex with the same frequency, level and phase.
 * In one real channel, a still echo whose phase at the apex is near 0 or π does so too.
 */
export function runsThroughApex(up: Tone, down: Tone, geometry: Geometry): boolean {
  const sdBins = jointSd(up.sdBins, down.sdBins);
  return (
    Math.abs(up.bin - down.bin) < 3 * (sdBins + SAME_FREQUENCY_BINS) &&
    Math.abs(toDb(up.power / down.power)) < 3 * STEADY_LEVEL_SD_DB + toDb(1 + 3 * Math.PI * sdBins) * 2 &&
    holds(mismatchOf(apexPhase(up, geometry) + apexPhase(down, geometry), up, down))
  );
}

/** With I and Q, an echo is on its own side of zero only. Pick-up is on both sides, and an image is the weaker one. */
export function hasTwinAcrossZero(tone: Tone, tones: readonly Tone[]): boolean {
  return tones.some(({ bin, power }) => Math.abs(bin + tone.bin) < 0.5 && power > MOST_IMAGE_SHARE * tone.power);
}

/** The harmonics of the mains that a tone may lie on, the nearest first. A faint tone's frequency can allow several. */
export function humLinesAt({ bin, sdBins }: Beat, { binHz }: Geometry): number[] {
  const binsFrom = (hz: number): number => Math.abs(Math.abs(bin) - hz / binHz);
  return HUM_HZ.filter((hz) => binsFrom(hz) < (MAINS_TOLERANCE * hz) / binHz + 3 * sdBins + SAME_FREQUENCY_BINS).sort(
    (a, b) => binsFrom(a) - binsFrom(b),
  );
}

/**
 * Whether a steady tone is a harmonic of a louder one, and not a reflector that happens to stand at a multiple of its
 * range. The nth harmonic has n times the phase, up to a sign. With I and Q, each channel is distorted by itself, so an
 * even harmonic is on both sides of zero, and an odd one on the echo's side comes with a lower one on the other.
 */
export function isHarmonic(
  tone: Tone,
  loud: Tone,
  tones: readonly Tone[],
  geometry: Geometry,
  clipped: boolean,
): boolean {
  const order = harmonicOrder(tone, loud, tones, geometry.length, clipped);
  if (order === undefined || clipped) return order !== undefined;
  if (geometry.iq) {
    const opposite = order % 2 === 0 ? order : order - 2;
    return order < 0 || (opposite > 1 && hasTwinAcrossZero({ ...tone, bin: opposite * loud.bin }, tones));
  }
  const { rad, sdRad } = mismatchOf(2 * (tone.phaseRad - order * loud.phaseRad), tone, loud);
  return holds({ rad: rad / 2, sdRad });
}
