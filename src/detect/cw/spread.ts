import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { clamp, mean, median } from '../../dsp/statistics.js';
import { HANN_NOISE_BINS } from '../../dsp/window.js';
import type { ClutterMap } from './clutter-map.js';

/** The limbs of a walker visit every speed of its spread within about this long. */
const MEMORY_S = 0.3;
/** The mean of ln(1 + SNR) is 0.6 in noise. A speed is filled when it is over this, which takes an SNR of 4 dB. */
const [NOISE_FILL, LEAST_FILL] = [0.6, 1.05];
/** However loud it was, a spread that has gone is forgotten within half a second. */
const MOST_FILL = 3;
/** A speed belongs to a spread if most of those within this reach are filled, which a line or two cannot do. */
const [REACH_MPS, LEAST_REACH_BINS] = [0.3, 2];
/** A line's main lobe under a Hann window reaches this far. */
const LOBE_BINS = 2;
/** Nearer to zero, the offset's own drift fills the bins. */
const FIRST_BIN = 2;
/** Limbs and wheels fill the speeds from zero to twice the body's, so what begins over this share of its top is no body. */
const MOST_LOW_SHARE = 0.7;
/** Two stretches are one spread if the gap between them is under this share of its speed. */
const GAP_SHARE = 0.4;
/** Noise is hardly ever this many times its mean, so only stronger bins are weighed. */
const LEAST_SNR = 4;
/** The level of a window is sampled at these shares of the highest speed. In noise, their median never doubles. */
const [FAST_SHARES, LEAST_LIFT] = [Array.from({ length: 31 }, (_, k) => 0.3 + k / 50), 2];
/** A person fills these speeds. Over them, noise rises toward zero no faster than this power of the frequency. */
const [PERSON_MPS, STEEPEST_RISE] = [[0.5, 6], 3] as const;
/** A body that goes by at a distance d gains radial speed at v² / d. This is d times the change that is worth following. */
const SMOOTHING_M2PS = 4;
/** A stride takes about a second, and averaging over more of it would only add delay. */
const LONGEST_SMOOTHING_S = 0.7;

/** The Doppler spread of one body: a band of speeds with no single peak. All its figures are in bins, and signed. */
export interface Spread {
  /** The median of its power. */
  readonly bin: number;
  /** Half of the width that holds the middle two thirds of its power. */
  readonly widthBins: number;
  /** Its ends, the slower first. */
  readonly ends: readonly [number, number];
  /** All of it, as the power of one tone. */
  readonly power: number;
  readonly snr: number;
}

/**
 * Finds extended targets on one side of zero. Each limb, wheel or panel of a body has its own speed, so the echo spreads
 * over the cells that CFAR learns from. It is compared with the clutter map instead, as a running mean of ln(1 + p / c).
 * The parts swing about the body's own speed, so that is the median of the spread's recent power.
 */
export class SpreadFinder {
  readonly #side: 1 | -1;
  readonly #mpsPerBin: number;
  readonly #fill: Float64Array;
  /** Each bin's recent share of the power of its spread. */
  readonly #shares: Float64Array;
  readonly #latest: Float64Array;
  readonly #snrs: Float64Array;
  readonly #isLine: Uint8Array;
  /** At a person's speeds, by what factor the clutter map is over anything that noise could be. */
  readonly #excess: Float64Array;
  #nextExcessS = -Infinity;
  #lastS?: number;

  constructor(side: 1 | -1, bins: number, mpsPerBin: number) {
    this.#side = side;
    this.#mpsPerBin = mpsPerBin;
    this.#fill = new Float64Array(bins).fill(NOISE_FILL);
    this.#shares = new Float64Array(bins);
    this.#latest = new Float64Array(bins);
    this.#snrs = new Float64Array(bins);
    this.#excess = new Float64Array(Math.min(bins, Math.ceil(PERSON_MPS[1] / mpsPerBin))).fill(1);
    this.#isLine = new Uint8Array(bins);
  }

  find(spectrum: Spectrum, clutter: ClutterMap, lines: readonly Peak[], timeS: number): Spread[] {
    const stepS = timeS - (this.#lastS ?? timeS);
    this.#lastS = timeS;
    if (timeS >= this.#nextExcessS) this.#findExcess(clutter, timeS);
    this.#whiten(spectrum, clutter);
    this.#integrate(lines, Math.min(0.5, stepS / MEMORY_S));
    const bands = this.#bands();
    let from = 0;
    for (const [low, high] of [...bands, [this.#shares.length, 0]]) {
      this.#shares.fill(0, from, low);
      from = high;
    }
    return bands.flatMap((band) => this.#measure(spectrum, band, stepS) ?? []);
  }

  /** How far the latest window's mean of ln(1 + SNR) between two speeds is over that of noise, with its lines left out. */
  fillBetween(lowMps: number, highMps: number): number {
    const fills = this.#latest.subarray(Math.max(FIRST_BIN, lowMps / this.#mpsPerBin), highMps / this.#mpsPerBin + 1);
    return fills.length > 0 ? mean(fills) - NOISE_FILL : 0;
  }

  /** The map learns someone who is there from the start. Noise rises toward zero only so fast, and a spread has an edge. */
  #findExcess(clutter: ClutterMap, timeS: number): void {
    this.#nextExcessS = timeS + MEMORY_S;
    let most = Infinity;
    for (let bin = this.#excess.length - 1; bin > Math.max(FIRST_BIN, PERSON_MPS[0] / this.#mpsPerBin); bin--) {
      const level = clutter.around(bin);
      most = Math.min(level, most * ((bin + 1) / bin) ** STEEPEST_RISE);
      this.#excess[bin] = level / most;
    }
  }

  /** A click or a step in the gain lifts every speed alike, as no body does, so the faster half sets the level. */
  #whiten(spectrum: Spectrum, clutter: ClutterMap): void {
    const snrs = this.#snrs;
    for (let bin = 0; bin < snrs.length; bin++)
      snrs[bin] = ((this.#excess[bin] ?? 1) * spectrum.at(this.#side * bin)) / clutter.at(bin);
    const lift = median(FAST_SHARES.map((share) => snrs[Math.floor(share * snrs.length)])) / Math.LN2;
    if (lift > LEAST_LIFT) for (let bin = 0; bin < snrs.length; bin++) snrs[bin] /= lift;
  }

  #integrate(lines: readonly Peak[], weight: number): void {
    const isLine = this.#isLine.fill(0);
    for (const line of lines) {
      const bin = this.#side * line.bin;
      if (bin > 0) isLine.fill(1, Math.max(0, Math.ceil(bin - LOBE_BINS)), Math.floor(bin + LOBE_BINS) + 1);
    }
    const [fill, latest, snrs] = [this.#fill, this.#latest, this.#snrs];
    for (let bin = FIRST_BIN; bin < fill.length; bin++) {
      const snr = isLine[bin] ? Math.min(snrs[bin], this.#besideLine(bin)) : snrs[bin];
      latest[bin] = Math.log(1 + snr);
      fill[bin] += weight * (Math.min(MOST_FILL, latest[bin]) - fill[bin]);
    }
  }

  /** What lies under a line is taken to be like the quieter of its sides. */
  #besideLine(bin: number): number {
    const [isLine, snrs] = [this.#isLine, this.#snrs];
    let [below, above] = [bin, bin];
    while (isLine[below]) below--;
    while (isLine[above]) above++;
    return Math.min(snrs[below] ?? Infinity, snrs[above] ?? Infinity);
  }

  /** From the first bin of each to the bin after its last. */
  #bands(): [number, number][] {
    const fill = this.#fill;
    const reach = Math.max(LEAST_REACH_BINS, Math.round(REACH_MPS / this.#mpsPerBin));
    const bands: [number, number][] = [];
    let filled = 0;
    for (let bin = -reach; bin < fill.length; bin++) {
      if (bin + reach < fill.length && fill[bin + reach] > LEAST_FILL) filled++;
      if (bin > reach && fill[bin - reach - 1] > LEAST_FILL) filled--;
      if (filled <= reach || bin < FIRST_BIN) continue;
      const last = bands.at(-1);
      if (last && bin - last[1] < Math.max(2 * reach, GAP_SHARE * bin)) last[1] = bin + 1;
      else bands.push([bin, bin + 1]);
    }
    return bands.filter(([low, high]) => high - low > 2 * reach && low < MOST_LOW_SHARE * high);
  }

  /** A vehicle's band is whitened, since it reaches down into the flicker. That would favour a person's feet over the torso. */
  #weightsIn(spectrum: Spectrum, low: number, high: number): Float64Array {
    const powerAt = (bin: number): number => spectrum.at(this.#side * bin);
    const [slowBin, fastBin] = PERSON_MPS.map((mps) => Math.ceil(mps / this.#mpsPerBin));
    return this.#snrs.slice(low, high).map((snr, k) => {
      if (!(snr > LEAST_SNR)) return 0;
      if (high >= fastBin) return snr;
      return low + k < slowBin
        ? Math.min(powerAt(low + k), (snr * powerAt(slowBin)) / this.#snrs[slowBin])
        : powerAt(low + k);
    });
  }

  #measure(spectrum: Spectrum, [low, high]: [number, number], stepS: number): Spread | undefined {
    const [side, snrs, shares] = [this.#side, this.#snrs, this.#shares];
    const powers = this.#weightsIn(spectrum, low, high);
    let [power, snr, fill, level] = [0, 0, 0, 0];
    for (let bin = low; bin < high; bin++) {
      power += powers[bin - low];
      if (powers[bin - low] > 0) level += spectrum.at(side * bin);
      snr += snrs[bin] - 1;
      fill += Math.log(1 + snrs[bin]);
    }
    if (!(power > 0 && fill > LEAST_FILL * (high - low))) return undefined;
    const [middle, top] = quantilesOf(powers, [0.5, 0.84]).map((bin) => (low + bin) * this.#mpsPerBin);
    const known = shares.subarray(low, high);
    const [recent] = quantilesOf(known, [0.84]).map((bin) => (low + bin) * this.#mpsPerBin);
    const smoothingS = Math.min(LONGEST_SMOOTHING_S, SMOOTHING_M2PS / Math.max(middle, top, recent || 0) ** 2);
    const weight = clamp(stepS / smoothingS, 0, 1);
    for (let k = 0; k < known.length; k++) known[k] += weight * (powers[k] / power - known[k]);
    const [slow, bin, fast] = quantilesOf(known, [0.16, 0.5, 0.84]);
    return {
      bin: side * (low + bin),
      widthBins: (fast - slow) / 2,
      ends: [side * low, side * high],
      power: level / HANN_NOISE_BINS,
      snr,
    };
  }
}

/** The places under which these shares of the weight lie. Each weight is spread over its own bin. */
function quantilesOf(weights: Float64Array, shares: readonly number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let [k, below] = [0, 0];
  return shares.map((share) => {
    for (; k < weights.length - 1 && below + weights[k] < share * total; k++) below += weights[k];
    return k - 0.5 + (share * total - below) / weights[k];
  });
}
