import { windowedSinc } from './resample.js';
import { newSamples } from './slab.js';

const TAPS_PER_OUTPUT = 16;

/** Of the output's rate. Up to this frequency nothing is lost and nothing aliases. */
export const CLEAN_SHARE = 0.33;

/** Keeps every so many samples, after a low-pass filter that leaves the noise white. */
export class Decimator {
  readonly factor: number;
  readonly #taps: Float64Array;

  constructor(factor: number) {
    this.factor = factor;
    const length = factor === 1 ? 1 : TAPS_PER_OUTPUT * factor + 1;
    this.#taps = new Float64Array(length).map(
      (_, n) => windowedSinc((n - (length - 1) / 2) / factor, TAPS_PER_OUTPUT / 2) / factor,
    );
  }

  /** Centred in the source, and without its ends, where the filter would reach beyond it. */
  apply(source: Float64Array): Float64Array {
    const taps = this.#taps;
    const middle = taps.length >> 1;
    const spare = source.length - taps.length;
    const out = newSamples(Math.floor(spare / this.factor) + 1);
    for (let n = 0, at = middle + ((spare % this.factor) >> 1); n < out.length; n++, at += this.factor) {
      let sum = taps[middle] * source[at];
      // Two at a time, so that no addition waits for the one before.
      for (let k = 1; k < middle; k += 2) {
        sum +=
          taps[middle + k] * (source[at - k] + source[at + k]) +
          taps[middle + k + 1] * (source[at - k - 1] + source[at + k + 1]);
      }
      out[n] = sum;
    }
    return out;
  }
}
