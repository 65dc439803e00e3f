import FFT from 'fft.js';
import type { Signal } from '../model/signal.js';
import { multiply } from '../model/signal.js';
import { newSamples } from './slab.js';
import type { Window } from './window.js';

/** Zero padding to at least this keeps the highest point within 0.7 dB of a Hann peak. */
const MIN_PADDING = 1.5;

/** Under the quantisation noise of any converter. It keeps rounding errors in a silent signal from being peaks. */
export const LEAST_POWER = 1e-15;

export interface Peak {
  readonly bin: number;
  readonly power: number;
}

/** How far a peak's top lies after its highest point, from −½ to ½, by a parabola through the logarithms of the powers. */
export function peakOffset(before: number, power: number, after: number): number {
  const rise = Math.log(power / before);
  const fall = Math.log(power / after);
  return (rise - fall) / (2 * (rise + fall)) || 0;
}

export const squared = (re: number, im: number): number => re * re + im * im;

/** Of a transform that is given as real and imaginary parts in turn. */
export function writePowers(transform: Float64Array, power: Float64Array): void {
  for (let k = 0; k < power.length; k++) power[k] = squared(transform[2 * k], transform[2 * k + 1]);
}

/** Power against frequency, scaled so that a tone shows its squared amplitude. */
export class Spectrum {
  /** Bins run from `lowestBin` to `highestBin`: both signs for I/Q, and from zero for a real signal. */
  readonly lowestBin: number;
  readonly highestBin: number;
  /** In the FFT's order. A real signal has only its distinct points, since the others mirror them. */
  readonly power: Float64Array;
  /** Of the whole FFT, which is a power of two. */
  readonly points: number;
  readonly pointsPerBin: number;

  constructor(power: Float64Array, length: number, iq: boolean) {
    this.power = power;
    this.points = iq ? power.length : 2 * (power.length - 1);
    this.pointsPerBin = this.points / length;
    this.highestBin = length / 2;
    this.lowestBin = iq ? -length / 2 : 0;
  }

  /** At the nearest point to any bin, which wraps around as sampled frequencies do. */
  at(bin: number): number {
    return this.point(Math.floor(bin * this.pointsPerBin + 0.5));
  }

  /** The local maxima over `least` that pass a test, placed between points by a parabola through their logarithms. */
  peaks(passes: (bin: number, power: number) => boolean, least = 0): Peak[] {
    const peaks: Peak[] = [];
    const all = this.power;
    const mask = this.points - 1;
    const half = this.points >> 1;
    for (let k = this.lowestBin < 0 ? 1 - half : 1; k < half; k++) {
      const power = all[k & mask];
      if (!(power > least && this.isPeak(k) && passes(k / this.pointsPerBin, power))) continue;
      peaks.push({ bin: (k + peakOffset(this.point(k - 1), power, this.point(k + 1))) / this.pointsPerBin, power });
    }
    return peaks;
  }

  /** Whether a point is a local maximum. The ends of a real spectrum are none, since they only meet their mirror images. */
  isPeak(k: number): boolean {
    const power = this.point(k);
    const isEnd = this.lowestBin === 0 && (k === 0 || 2 * k === this.points);
    return !isEnd && power > this.point(k - 1) && power >= this.point(k + 1);
  }

  /** By its index, which may be negative. */
  point(k: number): number {
    return this.power[this.indexOf(k)];
  }

  /** Where any point is kept in `power`. */
  indexOf(k: number): number {
    const wrapped = k & (this.points - 1);
    return wrapped < this.power.length ? wrapped : this.points - wrapped;
  }

  get highest(): number {
    const { power } = this;
    let highest = 0;
    for (let k = 0; k < power.length; k++) if (power[k] > highest) highest = power[k];
    return highest;
  }

  /** Averaged under a triangle that reaches `reachBins` to each side. */
  smoothed(reachBins: number, into = this.blank()): Spectrum {
    const reach = reachBins * this.pointsPerBin;
    const side = Math.ceil(reach) - 1;
    const scale = 1 / (2 * side + 1 - (side * (side + 1)) / reach);
    const fall = 1 / reach;
    for (let k = 0; k < this.power.length; k++) {
      let sum = this.power[k];
      for (let offset = 1; offset <= side; offset++)
        sum += (1 - offset * fall) * (this.point(k - offset) + this.point(k + offset));
      into.power[k] = scale * sum;
    }
    return into;
  }

  /** A copy that may be kept for long, in a spectrum that is no longer needed if there is one. */
  copy(into = new Spectrum(new Float64Array(this.power.length), 2 * this.highestBin, this.lowestBin < 0)): Spectrum {
    into.power.set(this.power);
    return into;
  }

  /** Another of the same shape. */
  blank(): Spectrum {
    return new Spectrum(newSamples(this.power.length), 2 * this.highestBin, this.lowestBin < 0);
  }
}

/** Takes spectra of signals of one length and kind. The length need not be a power of two. */
export class SpectrumAnalyser {
  /** The last transform's distinct points, as real and imaginary parts in turn. Their squares add up to the power. */
  readonly transform: Float64Array;
  readonly #iq: boolean;
  readonly #points: number;
  readonly #fft: FFT;
  /** The window, scaled so that a tone shows its amplitude. */
  readonly #weights: Float64Array;
  readonly #in: Float64Array;
  /** The cosine and sine of each point's angle, in turn. */
  readonly #twiddles: Float64Array;

  constructor(window: Window, iq: boolean, leastPadding = MIN_PADDING) {
    const points = 2 ** Math.ceil(Math.log2(leastPadding * window.length));
    this.#iq = iq;
    this.#points = points;
    this.#fft = new FFT(iq ? points : points / 2);
    this.#in = new Float64Array(2 * this.#fft.size);
    this.#weights = window.weights.map((weight) => weight / window.sum);
    this.transform = new Float64Array(iq ? 2 * points : points + 2);
    this.#twiddles = new Float64Array(iq ? 0 : points / 2 + 2).map((_, at) =>
      (at % 2 ? Math.sin : Math.cos)((2 * Math.PI * (at >> 1)) / points),
    );
  }

  blank(): Spectrum {
    return new Spectrum(newSamples(this.transform.length >> 1), this.#weights.length, this.#iq);
  }

  analyse({ i, q }: Signal, into = this.blank()): Spectrum {
    if (q) this.#transformIq(i, q, into.power);
    else this.#transformReal(i, into.power);
    return into;
  }

  #transformIq(i: Float64Array, q: Float64Array, power: Float64Array): void {
    const weights = this.#weights;
    const samples = this.#in;
    for (let n = 0; n < weights.length; n++) {
      const weight = weights[n];
      samples[2 * n] = weight * i[n];
      samples[2 * n + 1] = weight * q[n];
    }
    const { transform } = this;
    this.#fft.transform(transform, samples);
    writePowers(transform, power);
  }

  /** Even samples go in as real parts and odd ones as imaginary, which is quicker than the library's real transform. */
  #transformReal(real: Float64Array, power: Float64Array): void {
    const { transform } = this;
    const twiddles = this.#twiddles;
    const half = this.#points >> 1;
    multiply(this.#in, real, this.#weights);
    this.#fft.transform(transform, this.#in);
    transform[2 * half] = transform[0];
    transform[2 * half + 1] = transform[1];
    // Each point and its mirror image hold the transforms of the even and of the odd samples, which give two true points.
    for (let k = 0, at = 0, opposite = 2 * half; at <= opposite; k++, at += 2, opposite -= 2) {
      const re = transform[at];
      const im = transform[at + 1];
      const otherRe = transform[opposite];
      const otherIm = transform[opposite + 1];
      const cos = twiddles[at];
      const sin = twiddles[at + 1];
      const evenRe = re + otherRe;
      const evenIm = im - otherIm;
      const oddRe = cos * (im + otherIm) + sin * (otherRe - re);
      const oddIm = cos * (otherRe - re) - sin * (im + otherIm);
      transform[at] = evenRe + oddRe;
      transform[at + 1] = evenIm + oddIm;
      transform[opposite] = evenRe - oddRe;
      transform[opposite + 1] = oddIm - evenIm;
      power[k] = squared(evenRe + oddRe, evenIm + oddIm);
      power[half - k] = squared(evenRe - oddRe, oddIm - evenIm);
    }
  }
}
