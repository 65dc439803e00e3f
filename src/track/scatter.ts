import { mean, remember, variance } from '../dsp/statistics.js';

const MEMORY_LOOKS = 20;
/** The first guess counts as this many looks. */
const GUESS_LOOKS = 2;
/** So many errors in a row, all under this share of the first guess, disprove it. */
const DISPROVING_LOOKS = 4;
const DISPROVING_SHARE = 0.1;

/** How widely one of a target's figures has strayed from its predictions. A steady lag does not count. */
export class Scatter {
  sd: number;
  /** The part that noise does not explain. */
  excessSd: number;
  readonly #firstSd: number;
  readonly #errors: number[] = [];
  readonly #noiseVariances: number[] = [];

  constructor(firstSd: number) {
    this.sd = firstSd;
    this.excessSd = firstSd;
    this.#firstSd = firstSd;
  }

  /** Without `mostExcessSd`, a track that caught some noise would widen its gate and catch ever more. */
  add(error: number, noiseSd: number, mostExcessSd: number): void {
    const errors = this.#errors;
    remember(errors, error, MEMORY_LOOKS);
    remember(this.#noiseVariances, noiseSd ** 2, MEMORY_LOOKS);
    const disproved =
      errors.length >= DISPROVING_LOOKS && errors.every((one) => Math.abs(one) < DISPROVING_SHARE * this.#firstSd);
    const guesses = disproved ? 0 : Math.min(GUESS_LOOKS, MEMORY_LOOKS - errors.length);
    const share = guesses / (guesses + errors.length);
    const total = share * this.#firstSd ** 2 + (1 - share) * (variance(errors) + share * mean(errors) ** 2);
    this.sd = Math.sqrt(total);
    this.excessSd = Math.min(mostExcessSd, Math.sqrt(Math.max(0, total - (1 - share) * mean(this.#noiseVariances))));
  }
}
