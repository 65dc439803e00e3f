import type { Signal } from '../model/signal.js';
import { mapSignal } from '../model/signal.js';
import { Cholesky } from './cholesky.js';
import { Goertzel, type Transform } from './goertzel.js';
import { Angles, Kernel } from './kernel.js';
import { binsOf, type Complex, type Phasor, subtractTones } from './phasor.js';
import { newSamples } from './slab.js';
import { clamp } from './statistics.js';
import { centredTime, type Window } from './window.js';

export const MAX_TONES = 16;

const MAX_ROUNDS = 10;
const MAX_STEP_BINS = 0.3;
/** A step this small is taken without another look: what it leaves wrong is of the order of its square. */
const SETTLED_BINS = 0.01;

export interface FittedTone extends Phasor {
  /** Variances in noise of variance 1 on each channel. They grow as tones crowd each other. */
  readonly binVariance: number;
  readonly amplitudeVariance: number;
  /** How far it was still moving when the fit gave up. */
  readonly unsettledBins: number;
}

export interface ToneFit {
  /** In the order of their seeds. */
  readonly tones: FittedTone[];
  /** The offset, and then the slow tones. */
  readonly fixed: Phasor[];
}

/**
 * Fits several tones to one signal at once, by Gauss-Newton on the windowed squared error. With a flat window and
 * white noise, that is the maximum-likelihood estimate. The tones' overlaps come from the window's transform in closed
 * form, so an iteration reads the samples only once for each tone. A real tone's mirror image is part of the model.
 *
 * The unknowns are the real and the imaginary amplitude of each tone, fixed ones first, and then each free frequency.
 */
export class ToneFitter {
  /** Of the signal that was loaded. */
  readonly goertzel: Goertzel;
  readonly #window: Window;
  readonly #kernel: Kernel;
  readonly #iq: boolean;
  readonly #fixedCount: number;
  readonly #tones: Angles[];
  readonly #transforms: Transform[] = [];
  readonly #system: Cholesky;
  /** For each pair of tones, the kernel at their difference and at their sum. */
  readonly #differences: Float64Array;
  readonly #sums: Float64Array;
  /** The best at the present frequencies. */
  readonly #amplitudes: Float64Array;
  /** The window weights the error, but the noise is even: these turn the inverse normal matrix into variances. */
  readonly #binShare: number;
  readonly #amplitudeShare: number;

  /** An offset and tones at `slowBins` are always fitted, and keep their frequency. */
  constructor(window: Window, iq: boolean, slowBins: readonly [number, ...number[]]) {
    const fixedBins = [0, ...slowBins];
    const most = fixedBins.length + MAX_TONES;
    this.#window = window;
    this.goertzel = new Goertzel(window, iq);
    this.#kernel = new Kernel(window);
    this.#iq = iq;
    this.#fixedCount = fixedBins.length;
    this.#tones = Array.from({ length: most }, (_, tone) => new Angles().set(fixedBins[tone] ?? 0, window.length));
    this.#system = new Cholesky(3 * most);
    this.#differences = new Float64Array(3 * most * most);
    this.#sums = new Float64Array(3 * most * most);
    this.#amplitudes = new Float64Array(2 * most);
    const plain = momentsOf(window.weights);
    const squared = momentsOf(window.weights.map((weight) => weight * weight));
    this.#binShare = squared.second / plain.second;
    this.#amplitudeShare = squared.sum / plain.sum;
    for (const tone of fixedBins.keys()) this.#addAmplitudes(tone, { re: 0, im: 0 });
  }

  /** Takes a copy of the signal for the fits that follow. */
  load(signal: Signal): this {
    const { sum } = this.goertzel.load(signal);
    this.#system.size = 0;
    for (let tone = 0; tone < this.#fixedCount; tone++) {
      const { re, im } = tone === 0 ? sum : this.goertzel.transformAt(this.#tones[tone]);
      this.#system.keepRow(re);
      this.#system.keepRow(im);
    }
    return this;
  }

  fit(seedBins: readonly number[], mostRounds = MAX_ROUNDS): ToneFit {
    const first = this.#fixedCount;
    const count = this.#fixedCount + seedBins.length;
    const { length } = this.#window;
    for (let tone = first; tone < count; tone++) this.#tones[tone].set(seedBins[tone - first], length);
    // The step for a tone's frequency is this far beyond its number.
    const steps = 2 * count - first;
    for (let round = 1; ; round++) {
      const unknowns = this.#linearise(count);
      let settled = true;
      for (let tone = first; tone < count; tone++) settled &&= !(Math.abs(unknowns[steps + tone]) > SETTLED_BINS);
      if (settled || round === mostRounds) return this.#result(count, unknowns, settled ? unknowns : this.#amplitudes);
      for (let tone = first; tone < count; tone++) {
        this.#tones[tone].set(
          this.#tones[tone].bin + clamp(unknowns[steps + tone], -MAX_STEP_BINS, MAX_STEP_BINS),
          length,
        );
      }
    }
  }

  /**
   * Backward elimination: drops the tone with the least margin and fits the rest again, until every margin is 1 or more.
   * `onDrop` hears of each, with its index at that time.
   */
  prune(
    first: ToneFit,
    marginOf: (tone: FittedTone, index: number, fit: ToneFit) => number,
    mostRounds: number,
    onDrop: (tone: FittedTone, index: number) => void,
  ): ToneFit {
    for (let fit = first; ; ) {
      let worst = -1;
      let least = 1;
      for (let k = 0; k < fit.tones.length; k++) {
        const margin = marginOf(fit.tones[k], k, fit) || 0;
        if (margin >= least) continue;
        worst = k;
        least = margin;
      }
      if (worst < 0) return fit;
      onDrop(fit.tones[worst], worst);
      fit = this.fit(binsOf(fit.tones).toSpliced(worst, 1), mostRounds);
    }
  }

  /** Finds the best amplitudes at these frequencies, and gives every unknown after one step from there. */
  #linearise(count: number): Float64Array {
    this.#system.size = 2 * this.#fixedCount;
    for (let tone = this.#fixedCount; tone < count; tone++) {
      this.#transforms[tone - this.#fixedCount] = this.goertzel.transformAt(this.#tones[tone]);
      this.#addAmplitudes(tone, this.#transforms[tone - this.#fixedCount]);
    }
    const amplitudes = this.#system.solve();
    for (let k = 0; k < 2 * count; k++) this.#amplitudes[k] = amplitudes[k];
    for (let tone = this.#fixedCount; tone < count; tone++) this.#addFrequency(tone, count);
    return this.#system.solve();
  }

  #addAmplitudes(tone: number, { re, im }: Complex): void {
    const { row } = this.#system;
    for (let other = 0; other <= tone; other++) {
      const at = this.#placeOf(tone, other);
      this.#kernel.write(this.#differences, at, this.#tones[tone], -1, this.#tones[other]);
      if (!this.#iq) this.#kernel.write(this.#sums, at, this.#tones[tone], 1, this.#tones[other]);
    }
    // Cosines are even and sines are odd, so real and imaginary amplitudes do not overlap.
    for (let part = 0; part < 2; part++) {
      for (let other = 0; other <= tone; other++) {
        row[2 * other + part] = this.#overlap(this.#placeOf(tone, other), 1, part);
        row[2 * other + 1 - part] = 0;
      }
      this.#system.addRow(part ? im : re);
    }
  }

  #addFrequency(tone: number, count: number): void {
    const { row } = this.#system;
    const amplitudes = this.#amplitudes;
    const re = amplitudes[2 * tone];
    const im = amplitudes[2 * tone + 1];
    for (let other = 0; other < count; other++) {
      const at = this.#placeOf(tone, other);
      const sign = other > tone ? -1 : 1;
      row[2 * other] = re * this.#overlap(at + 1, sign, 0);
      row[2 * other + 1] = im * this.#overlap(at + 1, sign, 1);
      if (other < this.#fixedCount || other > tone) continue;
      row[2 * count + other - this.#fixedCount] =
        re * amplitudes[2 * other] * this.#overlap(at + 2, -1, 0) +
        im * amplitudes[2 * other + 1] * this.#overlap(at + 2, -1, 1);
    }
    const { slopeRe, slopeIm } = this.#transforms[tone - this.#fixedCount];
    this.#system.addRow(re * slopeRe + im * slopeIm);
  }

  #placeOf(a: number, b: number): number {
    return 3 * (a > b ? a * this.#tones.length + b : b * this.#tones.length + a);
  }

  /** Of two real (0) or two imaginary (1) parts. `sign` is what derivatives put on the kernel of the difference. */
  #overlap(at: number, sign: number, part: number): number {
    const direct = sign * this.#differences[at];
    return this.#iq ? direct : (direct + (part ? -this.#sums[at] : this.#sums[at])) / 2;
  }

  #result(count: number, unknowns: Float64Array, amplitudes: Float64Array): ToneFit {
    const system = this.#system;
    const fit: ToneFit = { tones: [], fixed: [] };
    for (let tone = 0; tone < count; tone++) {
      const { bin } = this.#tones[tone];
      const re = amplitudes[2 * tone];
      const im = amplitudes[2 * tone + 1];
      if (tone < this.#fixedCount) {
        fit.fixed.push({ bin, re, im });
        continue;
      }
      const column = 2 * count + tone - this.#fixedCount;
      const step = unknowns[column];
      const settled = Math.abs(step) <= SETTLED_BINS;
      fit.tones.push({
        bin: settled ? bin + step : bin,
        re,
        im,
        unsettledBins: settled ? 0 : Math.min(1, Math.abs(step)),
        binVariance: this.#binShare * system.inverseDiagonal(column),
        amplitudeVariance:
          this.#amplitudeShare * (system.inverseDiagonal(2 * tone) + system.inverseDiagonal(2 * tone + 1)),
      });
    }
    return fit;
  }
}

function momentsOf(weights: Float64Array): { sum: number; second: number } {
  let sum = 0;
  let second = 0;
  for (let n = 0; n < weights.length; n++) {
    const time = centredTime(n, weights.length);
    sum += weights[n];
    second += weights[n] * time * time;
  }
  return { sum, second };
}

/** What is left of a signal without the tones of a fit, in a new signal or in the one given. */
export function residualOf(
  signal: Signal,
  { fixed, tones }: ToneFit,
  into = mapSignal(signal, ({ length }) => newSamples(length)),
): Signal {
  return subtractTones(signal, fixed[0], [...fixed.slice(1), ...tones], into);
}
