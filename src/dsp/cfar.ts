import { LEAST_POWER, type Spectrum } from './spectrum.js';
import { select } from './statistics.js';

/** Neighbouring bins under a Hann window share their noise. Every second one is as good as independent. */
const CELL_SPACING_BINS = 2;
/** Clears the main lobe of the peak under test. */
const GUARD_BINS = 3;
const MOST_CELLS = 20;
/** Low enough that other targets may fill the remaining share of the cells without raising the threshold. */
const RANK_SHARE = 0.6;
/** The ranked cell is hardly ever under this share of the mean of the quietest stretch of so many bins. */
const [LEAST_RANKED_SHARE, STRETCH_BINS] = [0.45, 16];
/** Where every stretch holds a tone, none is quiet, but the strongest stands this far above the mean of its own. */
const LEAST_PEAK_OVER_MEAN = 3;

/** The factor on the `rank`-th weakest of `cells` powers that noise exceeds at `falseAlarmRate` (Rohling's formula). */
export function orderedStatisticFactor(cells: number, rank: number, falseAlarmRate: number): number {
  const rateAt = (factor: number): number => {
    let rate = 1;
    for (let k = 0; k < rank; k++) rate *= (cells - k) / (cells - k + factor);
    return rate;
  };
  let low = 1e-3;
  let high = 1e15;
  for (let halving = 0; halving < 60; halving++) {
    const middle = Math.sqrt(low * high);
    if (rateAt(middle) > falseAlarmRate) low = middle;
    else high = middle;
  }
  return high;
}

/** An ordered-statistic constant false-alarm rate detector, for Hann-windowed spectra of one length. */
export class Cfar {
  readonly #cells: Float64Array;
  readonly #rank: number;
  readonly #factor: number;
  /** The expected power of the ranked cell, in noise of mean power 1. */
  readonly #rankedMean: number;

  constructor(spanBins: number, falseAlarmRate: number) {
    const fitting = Math.floor((spanBins - 2 * GUARD_BINS) / CELL_SPACING_BINS) - 1;
    const cells = Math.min(MOST_CELLS, fitting);
    this.#cells = new Float64Array(cells);
    this.#rank = Math.ceil(RANK_SHARE * cells);
    this.#factor = orderedStatisticFactor(cells, this.#rank, falseAlarmRate);
    this.#rankedMean = Array.from({ length: this.#rank }, (_, k) => 1 / (cells - k)).reduce((sum, term) => sum + term);
  }

  passes(spectrum: Spectrum, bin: number, power: number): boolean {
    return this.#gather(spectrum, bin, power / this.#factor);
  }

  /** Whether a power is more than so many times the noise around its bin. It is quicker than asking for the noise. */
  exceeds(spectrum: Spectrum, bin: number, power: number, snr: number): boolean {
    return this.#gather(spectrum, bin, (power * this.#rankedMean) / snr);
  }

  /** A power that no peak need be tested under, wherever it lies. */
  floor(spectrum: Spectrum): number {
    const { power, pointsPerBin } = spectrum;
    // Neighbouring points share most of their noise, so every second one is enough for a mean.
    const points = 2 * Math.round((STRETCH_BINS * pointsPerBin) / 2);
    let least = Infinity;
    let most = 0;
    for (let from = 0; from < power.length - 1; from += points) {
      let sum = 0;
      for (let k = from; k < from + points; k += 2) sum += k < power.length ? power[k] : spectrum.point(k);
      if (sum < least) least = sum;
      if (sum > most) most = sum;
    }
    const sum = Math.min(LEAST_RANKED_SHARE * this.#factor * least, LEAST_PEAK_OVER_MEAN * most);
    return Math.max(LEAST_POWER, sum / (points / 2));
  }

  /** The least power that passes. */
  threshold(spectrum: Spectrum, bin: number): number {
    return this.noise(spectrum, bin) * this.#rankedMean * this.#factor;
  }

  /** The mean power of the noise around a bin. */
  noise(spectrum: Spectrum, bin: number): number {
    this.#gather(spectrum, bin, Number.NaN);
    return select(this.#cells, this.#cells.length, this.#rank - 1) / this.#rankedMean;
  }

  /**
   * Takes cells from both sides in turn, and from one alone at the ends of a real spectrum. It gives up, with false,
   * once so many reach `bar` that the ranked one must.
   */
  #gather(spectrum: Spectrum, bin: number, bar: number): boolean {
    const { points, pointsPerBin, lowestBin, highestBin } = spectrum;
    const cells = this.#cells;
    const wraps = lowestBin < 0;
    // Shifted by a whole turn and half a point, so that truncating rounds.
    const centre = bin * pointsPerBin + points + 0.5;
    let spare = cells.length - this.#rank;
    let filled = 0;
    for (let offset = GUARD_BINS; filled < cells.length && spare >= 0; offset += CELL_SPACING_BINS) {
      if (wraps || bin - offset >= 1) {
        const cell = spectrum.point(centre - offset * pointsPerBin);
        cells[filled++] = cell;
        if (cell >= bar) spare--;
      }
      if (filled < cells.length && (wraps || bin + offset < highestBin)) {
        const cell = spectrum.point(centre + offset * pointsPerBin);
        cells[filled++] = cell;
        if (cell >= bar) spare--;
      }
    }
    return spare >= 0;
  }
}
