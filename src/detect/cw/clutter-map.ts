import type { Cfar } from '../../dsp/cfar.js';
import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER } from '../../dsp/spectrum.js';
import { mean, median } from '../../dsp/statistics.js';
import { sharesNoise, sidelobeShare } from '../../dsp/window.js';

/** The map begins as the plain mean of this long, and what holds its frequency for all of it is interference. */
const OPENING_S = 1;
/** Longer than a target takes to pass, so that only what lasts is learned. */
const MEMORY_S = 8;
/** A target lifts the map no faster than something this much above it would. The second figure undoes the bias of that. */
const [MOST_RISE, RISE_BIAS] = [0.5, 0.25];
/** The mean of noise over its geometric mean. */
const MEAN_OVER_GEOMETRIC = 1.78;
/** An echo with this many times the usual power may turn the receiver's gain down, and the interference with it. */
const MASKING = 4;
/** A line takes up less than half of the bins within this reach. */
const REACH_BINS = 8;
/** A spur this far above the noise shows in the map, though no single window detects it. */
const LEAST_SPUR_SNR = 2;
/** A switching supply runs free, and its frequency wanders by this share. */
const WANDER_SHARE = 0.003;
/** A pure tone has fallen to the noise this far from its top, and a spur that jitters has not. */
const JITTER_BINS = 2;
/** Pick-up is a real signal, and so is equally strong on both sides of zero. What is weaker than this there is an image. */
export const TWO_SIDED_SHARE = 0.5;

/**
 * A clutter map: the usual power at each speed, as a running mean of its logarithm, L ← L + w (ln p − L). It holds the
 * noise, the hum and the spurs alike. With I and Q these are on both sides of zero, and an echo is on one.
 */
export class ClutterMap {
  readonly #cfar: Cfar;
  readonly #logs: Spectrum;
  /** The geometric means. */
  readonly #levels: Spectrum;
  #spectra = 0;
  #firstS?: number;
  #lastS = 0;

  constructor(blank: () => Spectrum, cfar: Cfar) {
    this.#cfar = cfar;
    this.#logs = blank();
    this.#levels = blank();
  }

  /** Until then, a peak that holds may yet be a target. */
  get settled(): boolean {
    return this.#lastS - (this.#firstS ?? Infinity) > OPENING_S;
  }

  /** Windows that overlap by more than half share their noise, so once the map has settled they are passed over. */
  learn({ power }: Spectrum, windowS: number, timeS: number): void {
    this.#firstS ??= timeS;
    const stepS = timeS - this.#lastS;
    const { settled } = this;
    if (settled && sharesNoise(stepS, windowS)) return;
    const weight = settled ? Math.min(1, stepS / MEMORY_S) : 1 / ++this.#spectra;
    this.#lastS = timeS;
    const logs = this.#logs.power;
    const levels = this.#levels.power;
    const isMasked = settled && mean(power) > MASKING * MEAN_OVER_GEOMETRIC * mean(levels);
    for (let k = 0; k < logs.length; k++) {
      const rise = Math.log(power[k] + LEAST_POWER) - logs[k];
      // What only fades as noise does is learned meanwhile too, or the map could only grow.
      if (isMasked && rise < -1 && levels[k] > LEAST_SPUR_SNR * this.#besidePoint(k)) continue;
      logs[k] += weight * (settled ? Math.min(MOST_RISE, rise) + RISE_BIAS : rise);
      levels[k] = Math.exp(logs[k]);
    }
  }

  /** The mean power at a bin when nothing moves. */
  at(bin: number): number {
    return MEAN_OVER_GEOMETRIC * Math.min(this.#levels.at(bin), this.#levels.at(-bin));
  }

  /** The usual noise beside a bin, whatever lines there are. */
  around(bin: number): number {
    const levels = Array.from({ length: REACH_BINS + 1 }, (_, n) =>
      this.at(Math.max(1, Math.abs(bin) + 2 * n - REACH_BINS)),
    );
    return median(levels);
  }

  /** Whether a peak lies on a line of the map, and stands less than `leastScr` over it. */
  explains({ bin, power }: Peak, leastScr: number): boolean {
    const levels = this.#levels;
    const reachBins = 0.5 + WANDER_SHARE * Math.abs(bin);
    let top = bin;
    for (let near = bin - reachBins; near <= bin + reachBins; near += 0.5)
      if (levels.at(near) > levels.at(top)) top = near;
    const line = levels.at(top);
    if (power > leastScr * line) return false;
    const noise = this.#cfar.noise(levels, top);
    if (line < LEAST_SPUR_SNR * noise) return false;
    if (levels.at(-top) > Math.min(TWO_SIDED_SHARE * line, line - MEAN_OVER_GEOMETRIC * noise)) return true;
    // With I and Q, a line on one side alone is a steady echo, unless it jitters as no echo does.
    const beside = Math.min(levels.at(top - JITTER_BINS), levels.at(top + JITTER_BINS));
    return beside > Math.sqrt(LEAST_SPUR_SNR) * noise + line * sidelobeShare(JITTER_BINS);
  }

  #besidePoint(k: number): number {
    const apart = Math.ceil(JITTER_BINS * this.#levels.pointsPerBin);
    return Math.min(this.#levels.point(k - apart), this.#levels.point(k + apart));
  }
}
