import type { Spectrum } from './spectrum.js';

/** Power against frequency: a spectrum, or one divided by its known noise. */
export type Levels = Pick<Spectrum, 'at' | 'lowestBin' | 'highestBin'>;

/** Neighbouring bins under a Hann window share their noise. Every second one is as good as independent. */
const CELL_SPACING_BINS = 2;
/** Clears the main lobe of the peak under test. */
const GUARD_BINS = 3;
const MOST_CELLS = 20;
/** Low enough that other targets may fill the remaining share of the cells without raising the threshold. */
const RANK_SHARE = 0.6;

/** The factor on the `rank`-th weakest of `cells` powers that noise exceeds at `falseAlarmRate` (Rohling's formula). */
export function orderedStatisticFactor(cells: number, rank: number, falseAlarmRate: number): number {
  const rateAt = (factor: number): number => {
    let rate = 1;
    for (let k = 0; k < rank; k++) rate *= (cells - k) / (cells - k + factor);
    return rate;
  };
  let [low, high] = [1e-3, 1e15];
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

  passes(spectrum: Levels, bin: number, power: number): boolean {
    const bar = power / this.#factor;
    let weaker = 0;
    for (const cell of this.#gather(spectrum, bin)) if (cell < bar) weaker++;
    return weaker >= this.#rank;
  }

  /** The least power that passes. */
  threshold(spectrum: Levels, bin: number): number {
    return this.noise(spectrum, bin) * this.#rankedMean * this.#factor;
  }

  /** The mean power of the noise around a bin. */
  noise(spectrum: Levels, bin: number): number {
    return this.#gather(spectrum, bin).sort()[this.#rank - 1] / this.#rankedMean;
  }

  /** Takes cells from both sides in turn, and from one alone at the ends of a real spectrum. */
  #gather(spectrum: Levels, bin: number): Float64Array {
    const cells = this.#cells;
    const wraps = spectrum.lowestBin < 0;
    let filled = 0;
    for (let offset = GUARD_BINS; filled < cells.length; offset += CELL_SPACING_BINS) {
      if (wraps || bin - offset >= 1) cells[filled++] = spectrum.at(bin - offset);
      if (filled < cells.length && (wraps || bin + offset < spectrum.highestBin)) {
        cells[filled++] = spectrum.at(bin + offset);
      }
    }
    return cells;
  }
}
