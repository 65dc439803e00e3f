import { wrapAngle } from '../dsp/statistics.js';
import type { Reading } from '../model/reading.js';
import { wavelengthM } from '../physics/fmcw.js';
import type { Look } from './history.js';

/** Phase repeats every half wavelength, so a step must be under a quarter. This leaves a margin. */
const MOST_STEP_WAVELENGTHS = 0.2;
/** The two ramps see the same step. Where they differ by more, the phase is not one steady echo's. */
const MOST_DISAGREEMENT_RAD = 1;
/** After a break in the phase, a change of range counts as movement from this many standard deviations. */
const MOVED_SDS = 3;

/** Follows small movements by the phase of an echo. */
export class Displacement {
  #last?: Look;
  #lastCarrierHz = 0;
  /** As of the latest look that was followed, or the first. */
  #known?: { readonly displacementM: number; readonly estimate: Reading };
  #following = true;

  /** Turns of phase may have gone uncounted. */
  interrupt(): void {
    this.#following = false;
  }

  /** Returns the displacement in metres, or nothing while the phase cannot be unwrapped. */
  update(look: Look, estimate: Reading, carrierHz: number): number | undefined {
    const last = this.#last;
    const known = this.#known;
    const isRetuned = carrierHz !== this.#lastCarrierHz;
    this.#last = look;
    this.#lastCarrierHz = carrierHz;
    if (!last || !known) {
      this.#known = { displacementM: 0, estimate };
      return undefined;
    }
    const lambdaM = wavelengthM(carrierHz);
    const upRad = wrapAngle(look.phasesRad[0] - last.phasesRad[0]);
    const downRad = wrapAngle(look.phasesRad[1] - last.phasesRad[1]);
    const speedMps = Math.abs(estimate.velocityMps) + 2 * estimate.velocitySdMps;
    const wasFollowing = this.#following;
    this.#following =
      !isRetuned &&
      hasPhase(look) &&
      hasPhase(last) &&
      speedMps * (look.timeS - last.timeS) < MOST_STEP_WAVELENGTHS * lambdaM &&
      Math.abs(upRad - downRad) < MOST_DISAGREEMENT_RAD;
    if (!this.#following) return undefined;

    const stepM = wasFollowing ? (lambdaM * (upRad + downRad)) / (8 * Math.PI) : stepByRange(known.estimate, estimate);
    this.#known = { displacementM: known.displacementM + stepM, estimate };
    return this.#known.displacementM;
  }
}

const hasPhase = ({ patch, blind, reported }: Look): boolean => !patch && !blind && !reported;

/** Where the count of turns was lost, the range says how far the target went. Its noise is not movement. */
function stepByRange(before: Reading, after: Reading): number {
  const stepM = after.rangeM - before.rangeM;
  return Math.abs(stepM) > MOVED_SDS * Math.hypot(before.rangeSdM, after.rangeSdM) ? stepM : 0;
}
