import { addScaled } from '../model/signal.js';

/** Long enough to leave slow movers alone, and short enough to forget soon what has gone. */
const MEMORY_S = 0.1;
/** Where sweeps are far apart, the average still spans a few of them. */
const MOST_WEIGHT = 0.5;

/**
 * Moving-target indication (MTI) by a recursive canceller: d = x − m, and then m ← m + w d. It passes what differs
 * from the sweeps before. It is linear, so it takes samples and spectra alike.
 */
export class MtiFilter {
  /** What the last call of `filter` passed. The first has nothing to be compared with, and passes nothing. */
  readonly output: Float64Array;
  readonly #average: Float64Array;
  #sweeps = 0;
  #firstS?: number;

  constructor(length: number) {
    this.output = new Float64Array(length);
    this.#average = new Float64Array(length);
  }

  get primed(): boolean {
    return this.#sweeps > 1;
  }

  filter(values: Float64Array, timeS: number): Float64Array {
    const weight = this.#weightAt(timeS);
    const { output } = this;
    const average = this.#average;
    const gain = this.primed ? 1 : 0;
    for (let n = 0; n < output.length; n++) {
      const step = values[n] - average[n];
      output[n] = gain * step;
      average[n] += weight * step;
    }
    return output;
  }

  /** Takes a spectrum as real and imaginary parts in turn, and writes only the power of what it passes. */
  filterToPower(values: Float64Array, timeS: number, power: Float64Array): void {
    const weight = this.#weightAt(timeS);
    const average = this.#average;
    const gain = this.primed ? 1 : 0;
    for (let k = 0; k < power.length; k++) {
      const oldRe = average[2 * k];
      const oldIm = average[2 * k + 1];
      const re = values[2 * k] - oldRe;
      const im = values[2 * k + 1] - oldIm;
      average[2 * k] = oldRe + weight * re;
      average[2 * k + 1] = oldIm + weight * im;
      power[k] = gain * (re * re + im * im);
    }
  }

  /** Tells it that so much more will be in every input from now on, which is then no change. */
  shift(values: Float64Array): void {
    addScaled(this.#average, values, 1);
  }

  #weightAt(timeS: number): number {
    this.#firstS ??= timeS;
    // The mean interval is used. By its own, the first chirp after a pause would put its noise into a whole frame.
    const intervalS = (timeS - this.#firstS) / Math.max(1, this.#sweeps);
    return Math.max(1 / ++this.#sweeps, Math.min(MOST_WEIGHT, intervalS / MEMORY_S));
  }
}
