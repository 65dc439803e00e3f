import type { Spectrum } from '../../../dsp/spectrum.js';
import { clamp, sortFirst } from '../../../dsp/statistics.js';
import { LEAST_POWER } from '../tone.js';

const MEMORY_S = 6;
/** A passing target lifts the map no faster than something this much above it would. */
const MOST_RISE = Math.log(1.65);
const MOST_FALL = Math.log(30);
/** A slow target sits in a few bins for long enough to look like noise. The median over this reach ignores it. */
const REACH_BINS = 8;
/** The mean of smoothed noise over its geometric mean. */
const MEAN_OVER_TYPICAL = 1.55;
/** The medians are taken again once this share of the map is new, and where looks are rare, only after so many. */
const [STALE_SHARE, STALE_LOOKS] = [0.1, 12];

/** The usual level in each bin of what cancelling leaves behind. Real noise is far from flat, and so is this. */
export class NoiseMap {
  #maps?: { readonly logs: Spectrum; readonly usual: Spectrum };
  readonly #near = new Float64Array(REACH_BINS + 1);
  #looks = 0;
  #lastS = 0;
  #newShare = 0;
  #mediansAfter = 0;

  /** Gives the usual levels, which hold until the next call. */
  learn(spectrum: Spectrum, timeS: number): Spectrum {
    const weight = Math.max(1 / ++this.#looks, Math.min(0.2, (timeS - this.#lastS) / MEMORY_S));
    this.#lastS = timeS;
    this.#maps ??= { logs: spectrum.blank(), usual: spectrum.blank() };
    const { logs, usual } = this.#maps;
    const { power, distinctPoints } = spectrum;
    const [map, fall, rise] = [
      logs.power,
      this.#looks > 1 ? MOST_FALL : Infinity,
      this.#looks > 1 ? MOST_RISE : Infinity,
    ];
    for (let k = 0; k < distinctPoints; k++)
      map[k] += weight * clamp(Math.log(power[k] + LEAST_POWER) - map[k], -fall, rise);
    logs.mirrored();
    this.#newShare += weight;
    if (this.#newShare >= STALE_SHARE && this.#looks >= this.#mediansAfter) this.#takeMedians(logs, usual);
    return usual;
  }

  /** Of one point alone. */
  near(bin: number): number {
    return this.#maps ? Math.exp(this.#maps.logs.at(bin)) : LEAST_POWER;
  }

  at(bin: number): number {
    return this.#maps ? this.#maps.usual.at(bin) : LEAST_POWER;
  }

  #takeMedians(logs: Spectrum, usual: Spectrum): void {
    const near = this.#near;
    const offsets = Array.from(near, (_, n) => Math.round((2 * n - REACH_BINS) * logs.pointsPerBin));
    for (let k = 0; k < usual.distinctPoints; k++) {
      for (let n = 0; n < near.length; n++) near[n] = logs.point(k + offsets[n]);
      usual.power[k] = MEAN_OVER_TYPICAL * Math.exp(sortFirst(near, near.length)[near.length >> 1]);
    }
    usual.mirrored();
    this.#newShare = 0;
    this.#mediansAfter = this.#looks + Math.min(STALE_LOOKS, Math.floor(STALE_SHARE * this.#looks));
  }
}
