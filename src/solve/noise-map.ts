import type { Spectrum } from '../dsp/spectrum.js';
import { clamp, median } from '../dsp/statistics.js';
import { LEAST_POWER } from './tone.js';

const MEMORY_S = 6;
/** A passing target lifts the map no faster than something this much above it would. */
const MOST_RISE = Math.log(1.65);
const MOST_FALL = Math.log(30);
/** A slow target sits in a few bins for long enough to look like noise. The median over this reach ignores it. */
const REACH_BINS = 8;
/** The mean of smoothed noise over its geometric mean. */
const MEAN_OVER_TYPICAL = 1.55;

/** The usual level in each bin of what cancelling leaves behind. Real noise is far from flat, and so is this. */
export class NoiseMap {
  #logPower?: Float64Array;
  #pointsPerBin = 1;
  #looks = 0;
  #lastS = 0;

  learn({ power, pointsPerBin }: Spectrum, timeS: number): void {
    const weight = Math.max(1 / ++this.#looks, Math.min(0.2, (timeS - this.#lastS) / MEMORY_S));
    this.#lastS = timeS;
    this.#pointsPerBin = pointsPerBin;
    this.#logPower ??= power.map((value) => Math.log(value + LEAST_POWER));
    const map = this.#logPower;
    for (let k = 0; k < map.length; k++) {
      map[k] += weight * clamp(Math.log(power[k] + LEAST_POWER) - map[k], -MOST_FALL, MOST_RISE);
    }
  }

  /** Of one point alone, which is quick. */
  near(bin: number): number {
    const map = this.#logPower;
    return map ? Math.exp(map[Math.round(bin * this.#pointsPerBin) & (map.length - 1)]) : LEAST_POWER;
  }

  at(bin: number): number {
    const map = this.#logPower;
    if (!map) return LEAST_POWER;
    const near = new Float64Array(REACH_BINS + 1).map(
      (_, k) => map[Math.round((bin + 2 * k - REACH_BINS) * this.#pointsPerBin) & (map.length - 1)],
    );
    return MEAN_OVER_TYPICAL * Math.exp(median(near));
  }
}
