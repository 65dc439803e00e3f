import type { Spectrum } from '../../dsp/spectrum.js';
import { select } from '../../dsp/statistics.js';

/** No audio codec cuts its band off under this frequency. */
const LOWEST_EDGE_HZ = 3000;
/** The noise is measured in bands of this ratio, from so many bins of each. */
const [BAND_RATIO, CELLS] = [1.1, 16];
/** This cell is about the mean of noise. It still is where a codec has emptied a third of the cells, or a spur fills a few. */
const RANK = 11;
/** Behind two RC filters, the noise falls as this power of the frequency. */
const STEEPEST_FALL = 4;
/** The bound lies this far under the noise, so that it does nothing where there is no edge. */
const MARGIN = 0.5;
const MEMORY_S = 2;

/**
 * A lower bound on the noise. An audio codec ends its band in a cliff, and at the edge its noise comes and goes among empty
 * bins, where CFAR would take it for echoes. No analogue filter is so steep, so the bound falls only as fast as one could.
 */
export class BandEdge {
  readonly #firstBin: number;
  readonly #levels: number[] = [];
  readonly #bounds: number[] = [];
  readonly #cells = new Float64Array(CELLS);
  #spectra = 0;

  constructor(windowS: number) {
    this.#firstBin = LOWEST_EDGE_HZ * windowS;
  }

  learn(spectrum: Spectrum, stepS: number): void {
    const weight = Math.min(1, Math.max(1 / ++this.#spectra, stepS / MEMORY_S));
    const cells = this.#cells;
    for (let band = 0, bin = this.#firstBin; bin * BAND_RATIO < spectrum.highestBin; band++, bin *= BAND_RATIO) {
      for (let k = 0; k < CELLS; k++)
        cells[k] = spectrum.at((k % 2 ? -bin : bin) * (1 + ((BAND_RATIO - 1) * k) / CELLS));
      const now = select(cells, CELLS, RANK);
      const level = this.#levels[band] ?? now;
      // The spray of a passing vehicle must not lift it.
      this.#levels[band] = level + weight * (Math.min(now, 2 * level) - level);
      const below = (this.#bounds[band - 1] ?? 0) / BAND_RATIO ** STEEPEST_FALL;
      this.#bounds[band] = Math.max(below, MARGIN * this.#levels[band]);
    }
  }

  leastNoiseAt(bin: number): number {
    if (Math.abs(bin) < this.#firstBin * BAND_RATIO) return 0;
    const band = Math.floor(Math.log(Math.abs(bin) / this.#firstBin) / Math.log(BAND_RATIO));
    return this.#bounds[Math.min(band, this.#bounds.length) - 1] ?? 0;
  }
}
