import type { Chirp } from '../../dsp/chirp.js';
import { Fourier } from '../../dsp/fourier.js';
import { peakOffset } from '../../dsp/spectrum.js';
import { mean } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import type { Iq } from '../../model/signal.js';

/** In ramps: how far the direct path is sought before the strongest echo, and the down ramp from where it is due. */
const MARGIN = 0.25;
/** An echo may be this much stronger than the direct path. */
const MOST_ECHO = 100;
const LEAST_OVER_MEAN = 20;
/** A true peak has fallen this far, this many bins before its top. That of a wrongly stated chirp is smeared. */
const [LEAST_FALL, FALL_BINS] = [30, 2.5];

/** The transmitted triangle as it arrives by the shortest way. */
export interface DirectPath {
  /** Where its up ramp begins, in samples with a fraction. */
  readonly at: number;
  /** Between the two tuners, in cycles a sample. */
  readonly offset: number;
}

/** Finds the triangle in samples that begin anywhere, by correlation with each of its ramps. */
export class DirectPathFinder {
  /** How many samples one search needs. */
  readonly span: number;
  readonly #chirp: Chirp;
  readonly #fourier: Fourier;
  readonly #ramps: Float64Array[];

  constructor(chirp: Chirp) {
    this.#chirp = chirp;
    this.span = Math.ceil((4 + 3 * MARGIN) * chirp.rampSamples);
    this.#fourier = new Fourier(this.span);
    const { weights } = Window.hann(chirp.rampSamples);
    this.#ramps = ([1, -1] as const).map((direction) => this.#fourier.forward(chirp.ramp(direction, weights)));
  }

  find(heard: Iq): DirectPath | undefined {
    const { rampSamples, share } = this.#chirp;
    const transform = this.#fourier.forward(heard);
    const margin = MARGIN * rampSamples;
    const up = this.#firstPeak(this.#correlate(transform, 0), margin, margin + 2 * rampSamples);
    if (up === undefined) return undefined;
    const due = up + rampSamples;
    const down = this.#firstPeak(this.#correlate(transform, 1), due - margin, due + margin);
    if (down === undefined) return undefined;
    // An offset in frequency makes the up ramp seem early, and the down ramp as much late.
    const shift = (down - due) / 2;
    return { at: up + shift, offset: (shift * share) / rampSamples };
  }

  /** The power at each lag. */
  #correlate(transform: Float64Array, ramp: number): Float64Array {
    const reference = this.#ramps[ramp];
    const product = new Float64Array(transform.length);
    for (let k = 0; k < product.length; k += 2) {
      product[k] = transform[k] * reference[k] + transform[k + 1] * reference[k + 1];
      product[k + 1] = transform[k + 1] * reference[k] - transform[k] * reference[k + 1];
    }
    const { i, q } = this.#fourier.inverse(product, this.span - this.#chirp.rampSamples);
    return i.map((re, n) => re * re + q[n] * q[n]);
  }

  #firstPeak(power: Float64Array, from: number, until: number): number | undefined {
    const { rampSamples, share } = this.#chirp;
    let top = Math.ceil(from);
    for (let n = top; n < until; n++) if (power[n] > power[top]) top = n;
    const least = Math.max(power[top] / MOST_ECHO, LEAST_OVER_MEAN * mean(power));
    const fallSamples = Math.ceil(FALL_BINS / share);
    for (let n = Math.max(fallSamples, Math.ceil(top - MARGIN * rampSamples)); n <= top; n++) {
      if (!(power[n] > least && power[n] > power[n - 1] && power[n] >= power[n + 1])) continue;
      if (power[n - fallSamples] * LEAST_FALL > power[n]) return undefined;
      return n + peakOffset(power[n - 1], power[n], power[n + 1]);
    }
    return undefined;
  }
}
