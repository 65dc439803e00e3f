import type { Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER } from '../../dsp/spectrum.js';
import { median } from '../../dsp/statistics.js';
import { sharesNoise } from '../../dsp/window.js';

/** Longer than a target takes to pass, so that only what lasts is learned. */
const MEMORY_S = 6;
/** A passing target lifts the map no faster than something this much above it would. */
const MOST_RISE = Math.log(1.65);
/** A slow target sits in a few bins for long enough to look like noise. The median over this reach ignores it. */
const REACH_BINS = 8;

/** The mean of noise over its geometric mean. */
export const MEAN_OVER_GEOMETRIC = 1.78;

/** A clutter map: the usual level in each bin, as a running mean of its logarithm, L ← L + w (ln p − L). */
export class ClutterMap {
  #logs?: Spectrum;
  #levels?: Spectrum;
  #spectra = 0;
  #firstS?: number;
  #lastS = 0;

  /** Windows that overlap by more than half share their noise, so once the map has settled they are passed over. */
  learn(spectrum: Spectrum, windowS: number, timeS: number): void {
    this.#firstS ??= timeS;
    const stepS = timeS - this.#lastS;
    if (timeS - this.#firstS > MEMORY_S && sharesNoise(stepS, windowS)) return;
    const weight = Math.max(1 / ++this.#spectra, Math.min(1, stepS / MEMORY_S));
    this.#lastS = timeS;
    this.#logs ??= spectrum.blank();
    this.#levels ??= spectrum.blank();
    const logs = this.#logs.power;
    const levels = this.#levels.power;
    const rise = this.#spectra > 1 ? MOST_RISE : Infinity;
    for (let k = 0; k < logs.length; k++) {
      logs[k] += weight * Math.min(rise, Math.log(spectrum.power[k] + LEAST_POWER) - logs[k]);
      levels[k] = Math.exp(logs[k]);
    }
  }

  /** Of one bin alone. */
  at(bin: number): number {
    return this.#levels?.at(bin) ?? 1;
  }

  /** Of the noise around a bin. */
  around(bin: number): number {
    return (
      MEAN_OVER_GEOMETRIC * median(Array.from({ length: REACH_BINS + 1 }, (_, n) => this.at(bin + 2 * n - REACH_BINS)))
    );
  }
}
