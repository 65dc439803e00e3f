import { mean, remember, variance } from '../dsp/statistics.js';

const MEMORY_LOOKS = 20;

/** How widely one of a target's figures has strayed from its predictions. A steady lag does not count. */
export class Scatter {
  sd: number;
  /** The part that noise does not explain. */
  excessSd: number;
  readonly #errors: number[];
  readonly #noiseVariances: number[] = [0, 0];

  /** The first guess counts as two looks, and is forgotten like any other. */
  constructor(firstSd: number) {
    this.sd = firstSd;
    this.excessSd = firstSd;
    this.#errors = [firstSd, -firstSd];
  }

  /** Without `mostExcessSd`, a track that caught some noise would widen its gate and catch ever more. */
  add(error: number, noiseSd: number, mostExcessSd: number): void {
    remember(this.#errors, error, MEMORY_LOOKS);
    remember(this.#noiseVariances, noiseSd ** 2, MEMORY_LOOKS);
    const total = variance(this.#errors);
    this.sd = Math.sqrt(total);
    this.excessSd = Math.min(mostExcessSd, Math.sqrt(Math.max(0, total - mean(this.#noiseVariances))));
  }
}
