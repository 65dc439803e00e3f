import { mapSignal, type Signal } from '../model/sweep.js';
import { Cholesky } from './cholesky.js';
import { type Complex, type Phasor, subtractTone, transformAt } from './phasor.js';
import { clamp } from './statistics.js';
import { centredTime, type Kernel, type Window } from './window.js';

const MAX_ROUNDS = 10;
const MAX_STEP_BINS = 0.3;
const SETTLED_BINS = 1e-3;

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
  readonly fixed: Phasor[];
}

/** A column of the least-squares problem: `factor` times a tone, or times its derivative by frequency. */
interface Column {
  readonly tone: number;
  readonly order: 0 | 1;
  readonly factor: Complex;
}

const ONE: Complex = { re: 1, im: 0 };
const J: Complex = { re: 0, im: 1 };

/**
 * Fits several tones to one signal at once, by Gauss-Newton on the windowed squared error. With a flat window and
 * white noise, that is the maximum-likelihood estimate. The tones' overlaps come from the window's transform in closed
 * form, so an iteration reads the samples only once for each tone. A real tone's mirror image is part of the model.
 */
export class ToneFitter {
  readonly #window: Window;
  readonly #weighted: Signal;
  readonly #fixedBins: readonly number[];
  readonly #fixedTransforms: Complex[][];

  /** Tones at `fixedBins` are always fitted, and keep their frequency. */
  constructor(signal: Signal, window: Window, fixedBins: readonly number[]) {
    this.#window = window;
    this.#weighted = mapSignal(signal, (samples) => {
      const weighted = samples.slice();
      for (let n = 0; n < weighted.length; n++) weighted[n] *= window.weights[n];
      return weighted;
    });
    this.#fixedBins = fixedBins;
    this.#fixedTransforms = fixedBins.map((bin) => transformAt(this.#weighted, bin));
  }

  fit(seedBins: readonly number[]): ToneFit {
    let { phasors, steps, system } = this.#linearise(seedBins);
    const firstFree = this.#fixedBins.length;
    for (let round = 1; round < MAX_ROUNDS && steps.some((step) => Math.abs(step) > SETTLED_BINS); round++) {
      const bins = phasors.slice(firstFree).map(({ bin }, k) => bin + clamp(steps[k], -MAX_STEP_BINS, MAX_STEP_BINS));
      ({ phasors, steps, system } = this.#linearise(bins));
    }
    const { binShare, amplitudeShare } = varianceShares(this.#window);
    const tones = phasors.slice(firstFree).map(({ bin, re, im }, k): FittedTone => {
      const column = 2 * (firstFree + k);
      const settled = Math.abs(steps[k]) <= SETTLED_BINS;
      return {
        // The last step is too small to change the amplitudes, but not the frequency of a very strong tone.
        bin: settled ? bin + steps[k] : bin,
        re,
        im,
        unsettledBins: settled ? 0 : Math.min(1, Math.abs(steps[k])),
        binVariance: binShare * system.inverseDiagonal(2 * phasors.length + k),
        amplitudeVariance: amplitudeShare * (system.inverseDiagonal(column) + system.inverseDiagonal(column + 1)),
      };
    });
    return { tones, fixed: phasors.slice(0, firstFree) };
  }

  /** The best amplitudes at these frequencies, and the Gauss-Newton step for each frequency. */
  #linearise(freeBins: readonly number[]): { phasors: Phasor[]; steps: Float64Array; system: Cholesky } {
    const bins = [...this.#fixedBins, ...freeBins];
    const transforms = [...this.#fixedTransforms, ...freeBins.map((bin) => transformAt(this.#weighted, bin))];
    const overlap = overlapsOf(bins, this.#window, this.#weighted.q !== undefined);
    const system = new Cholesky();
    const columns: Column[] = [];
    const projections: number[] = [];
    const add = (column: Column): void => {
      columns.push(column);
      const row = new Float64Array(columns.length);
      for (let k = 0; k < row.length; k++) row[k] = overlap(column, columns[k]);
      system.addRow(row);
      const { re, im } = transforms[column.tone][column.order];
      projections.push(column.factor.re * re + column.factor.im * im);
    };

    for (let tone = 0; tone < bins.length; tone++) {
      add({ tone, order: 0, factor: ONE });
      add({ tone, order: 0, factor: J });
    }
    const amplitudes = system.solve(projections);
    const phasors = bins.map((bin, tone) => ({ bin, re: amplitudes[2 * tone], im: amplitudes[2 * tone + 1] }));
    for (let tone = this.#fixedBins.length; tone < bins.length; tone++) add({ tone, order: 1, factor: phasors[tone] });
    return { phasors, steps: system.solve(projections).subarray(amplitudes.length), system };
  }
}

/** What is left of a signal without these tones. */
export function residualOf(signal: Signal, tones: readonly Phasor[]): Signal {
  const residual = mapSignal(signal, (samples) => samples.slice());
  for (const tone of tones) subtractTone(residual, tone);
  return residual;
}

/** The windowed inner product of any two columns. */
function overlapsOf(bins: readonly number[], window: Window, iq: boolean): (a: Column, b: Column) => number {
  const table = (sign: number): Kernel[][] =>
    bins.map((bin, row) => bins.slice(0, row + 1).map((other) => window.kernel(bin + sign * other)));
  const differences = table(-1);
  const sums = iq ? undefined : table(1);
  return (first: Column, second: Column): number => {
    const a = first.tone >= second.tone ? first : second;
    const b = a === first ? second : first;
    const order = a.order + b.order;
    const [reRe, imIm] = [a.factor.re * b.factor.re, a.factor.im * b.factor.im];
    const direct = (b.order ? -1 : 1) * (reRe + imIm) * differences[a.tone][b.tone][order];
    return sums ? (direct + (reRe - imIm) * sums[a.tone][b.tone][order]) / 2 : direct;
  };
}

interface VarianceShares {
  readonly binShare: number;
  readonly amplitudeShare: number;
}

const sharesByWindow = new WeakMap<Window, VarianceShares>();

/** The window weights the error, but the noise is even: these turn the inverse normal matrix into variances. */
function varianceShares(window: Window): VarianceShares {
  let shares = sharesByWindow.get(window);
  if (!shares) {
    const moment = (power: number, order: number): number =>
      window.weights.reduce((sum, weight, n) => sum + weight ** power * centredTime(n, window.length) ** order, 0);
    shares = { binShare: moment(2, 2) / moment(1, 2), amplitudeShare: moment(2, 0) / moment(1, 0) };
    sharesByWindow.set(window, shares);
  }
  return shares;
}
