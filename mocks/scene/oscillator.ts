import type { Random } from './random.js';
import type { FrontEnd } from './scene.js';

/** The noise of the supply and the tuning voltage keeps its value for about this long. */
const WANDER_S = 0.1;

/** How far a free-running oscillator is from its set frequency: a steady drift, and a Gauss-Markov wander. */
export class Oscillator {
  readonly #driftHzPerS: number;
  readonly #wanderSdHz: number;
  readonly #random: Random;
  #wanderHz = 0;
  #lastS = -Infinity;

  constructor({ driftHzPerS = 0, wanderHz = 0 }: FrontEnd, random: Random) {
    this.#driftHzPerS = driftHzPerS;
    this.#wanderSdHz = wanderHz;
    this.#random = random;
  }

  errorHzAt(timeS: number): number {
    if (this.#wanderSdHz > 0) {
      const kept = Math.exp(-Math.abs(timeS - this.#lastS) / WANDER_S);
      this.#wanderHz = kept * this.#wanderHz + this.#wanderSdHz * Math.sqrt(1 - kept * kept) * this.#random.gaussian();
      this.#lastS = timeS;
    }
    return this.#driftHzPerS * timeS + this.#wanderHz;
  }
}
