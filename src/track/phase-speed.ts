import { wrapAngle } from '../dsp/statistics.js';
import type { Reading } from '../model/reading.js';
import { fromDb } from '../model/units.js';
import { wavelengthM } from '../physics/fmcw.js';
import type { Look } from './history.js';

/** The track must know its speed this many standard deviations inside the nearest wrong answers. */
const UNWRAP_SDS = 3;
const PHASE_SLACK_RAD = 0.02;

/**
 * The velocity from the turn of an echo's phase between two ramps that follow each other. It repeats every half
 * wavelength a ramp, so there is none until the track knows roughly what it must be.
 */
export function speedByPhase(
  last: Look,
  next: Look,
  expected: Reading,
  carrierHz: number,
): { mps: number; sdMps: number } | undefined {
  const apartS = next.rangeOnly?.followsS;
  if (
    !apartS ||
    next.timeS - last.timeS > 1.5 * apartS ||
    [last, next].some(({ patch, doubtful }) => patch || doubtful)
  )
    return undefined;
  const mpsPerRad = wavelengthM(carrierHz) / (4 * Math.PI * apartS);
  if (UNWRAP_SDS * expected.velocitySdMps > Math.PI * mpsPerRad) return undefined;

  const surpriseRad = wrapAngle(next.phasesRad[0] - last.phasesRad[0] - expected.velocityMps / mpsPerRad);
  const sdRad = Math.hypot(PHASE_SLACK_RAD, 1 / Math.sqrt(fromDb(next.snrDb ?? 0)));
  return { mps: expected.velocityMps + surpriseRad * mpsPerRad, sdMps: sdRad * mpsPerRad };
}
