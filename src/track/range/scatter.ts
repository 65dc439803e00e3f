import { mean, remember, variance } from '../../dsp/statistics.js';

/** This many give a standard deviation to about a sixth, and still follow a change of aspect. */
const MEMORY_UPDATES = 20;
/** The first guess counts as this many measurements. */
const GUESS_UPDATES = 2;
/** So many errors in a row, all under this share of the first guess, disprove it. */
const DISPROVING_UPDATES = 4;
const DISPROVING_SHARE = 0.1;

/**
 * Adaptive measurement noise, by covariance matching: the variance of the recent innovations, less what thermal noise
 * explains. Real targets glint and fade, so their SNR alone would make a filter overconfident.
 */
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
    remember(errors, error, MEMORY_UPDATES);
    remember(this.#noiseVariances, noiseSd ** 2, MEMORY_UPDATES);
    const disproved =
      errors.length >= DISPROVING_UPDATES && errors.every((one) => Math.abs(one) < DISPROVING_SHARE * this.#firstSd);
    const guesses = disproved ? 0 : Math.min(GUESS_UPDATES, MEMORY_UPDATES - errors.length);
    const share = guesses / (guesses + errors.length);
    const total = share * this.#firstSd ** 2 + (1 - share) * (variance(errors) + share * mean(errors) ** 2);
    this.sd = Math.sqrt(total);
    this.excessSd = Math.min(mostExcessSd, Math.sqrt(Math.max(0, total - (1 - share) * mean(this.#noiseVariances))));
  }
}
