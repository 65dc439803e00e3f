import { wrapAngle } from '../dsp/statistics.js';
import type { Reading } from '../model/reading.js';
import { wavelengthM } from '../physics/fmcw.js';
import type { Look } from './history.js';

/** Phase repeats every half wavelength, so a step must be under a quarter. This leaves a margin. */
const MOST_STEP_WAVELENGTHS = 0.2;
/** The two ramps see the same step. Where they differ by more, the phase is not one steady echo's. */
const MOST_DISAGREEMENT_RAD = 1;

/** Follows small movements by the phase of an echo. */
export class Displacement {
  #last?: Look & { readonly carrierHz: number };
  #originM?: number;
  #displacementM?: number;

  /** Returns the displacement in metres, or nothing while the phase cannot be unwrapped. */
  update(look: Look, estimate: Reading, carrierHz: number): number | undefined {
    const last = this.#last;
    this.#last = { ...look, carrierHz };
    if (!last) {
      this.#originM = estimate.rangeM;
      this.#displacementM = 0;
      return undefined;
    }
    const lambdaM = wavelengthM(carrierHz);
    const [upRad, downRad] = look.phasesRad.map((rad, ramp) => wrapAngle(rad - last.phasesRad[ramp]));
    const speedMps = Math.abs(estimate.velocityMps) + 2 * estimate.velocitySdMps;
    const followed =
      last.carrierHz === carrierHz &&
      !look.patch &&
      !last.patch &&
      speedMps * (look.timeS - last.timeS) < MOST_STEP_WAVELENGTHS * lambdaM &&
      Math.abs(upRad - downRad) < MOST_DISAGREEMENT_RAD;

    if (!followed) this.#displacementM = undefined;
    // The count of turns was lost, so the range says where counting starts again.
    else if (this.#displacementM === undefined) this.#displacementM = estimate.rangeM - (this.#originM ?? 0);
    else this.#displacementM += (lambdaM * (upRad + downRad)) / (8 * Math.PI);
    return this.#displacementM;
  }
}
