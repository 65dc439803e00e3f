import { clamp } from '../../dsp/statistics.js';
import { CONFIRM_SCORE, MOST_PER_S } from '../score.js';

/** A step counts for no more than this many times what a true mover's does, so a jump to another echo proves little. */
const MOST_STEP = 1.5;
/** The ranges are smoothed over a stretch of this many times their scatter, so that one step shows the speed. */
const SMOOTHING_SCATTERS = 1.5;

/**
 * The evidence that a target goes somewhere. Leaves in the wind change and show a Doppler shift, but only wander. For a
 * drift v in a random walk of diffusion q, each step dz adds v (dz − v dt / 2) / q to the log likelihood ratio. Here v
 * is what the track predicted before the step, and q is set so that going the distance of the wander confirms a track.
 */
export class Travel {
  #smoothedM?: number;

  /** Gives the evidence as a rate. `scatterM` is how far single ranges stray, and `wanderM` how far clutter's do. */
  weigh(rangeM: number, predictedMps: number, wanderM: number, scatterM: number, elapsedS: number): number {
    const expectedM = predictedMps * elapsedS;
    const share = Math.min(1, Math.abs(expectedM) / (SMOOTHING_SCATTERS * scatterM));
    if (!(share > 0)) return 0;
    // Half of the expected step speaks neither for travel nor against it.
    const neutralM = (this.#smoothedM ?? rangeM - expectedM) + expectedM / 2;
    const beyondM = share * (rangeM - neutralM);
    this.#smoothedM = neutralM + beyondM;
    const ratePerS = Math.min(MOST_PER_S, (CONFIRM_SCORE * Math.abs(predictedMps)) / wanderM);
    return ratePerS * clamp((2 * beyondM) / expectedM, -MOST_STEP, MOST_STEP);
  }
}
