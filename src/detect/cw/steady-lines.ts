import type { Cfar } from '../../dsp/cfar.js';
import { type Peak, Spectrum } from '../../dsp/spectrum.js';
import { clamp } from '../../dsp/statistics.js';
import { LEAST_POWER } from '../fmcw/tone.js';

const OPENING_S = 1;
/** The mean of noise over its geometric mean. */
const MEAN_OVER_TYPICAL = 1.78;
/** Averaged over the opening, a line this far above the noise shows, though no single window detects it. */
const LEAST_LINE_SNR = 2;
/** Pick-up is no echo, and has no direction: I/Q shows it on both sides. */
const LEAST_MIRROR_SHARE = 0.25;
const LEVEL_SLACK_SHARE = 0.35;
const NOISE_SDS = 2.5;
const FREQUENCY_SLACK_BINS = 0.3;
/** A switching supply runs free. Its line jitters by the first share of its frequency, and drifts by the second. */
const [JITTER_SHARE, DRIFT_SHARE] = [0.001, 0.004];
const GONE_SHARE = 0.1;
const MEMORY_S = 0.5;

interface Line {
  readonly firstBin: number;
  bin: number;
  readonly power: number;
  recentPower: number;
}

/** Knows the lines that have held their frequency and level from the start, which no real target does. */
export class SteadyLines {
  readonly #cfar: Cfar;
  /** Mean logarithms: of each point, and of the strongest near it. */
  #sums?: { readonly logs: Float64Array; readonly near: Float64Array };
  #lines: Line[] = [];
  #looks = 0;
  #firstS?: number;
  #lastS = 0;
  #stepS = 0;

  constructor(cfar: Cfar) {
    this.#cfar = cfar;
  }

  /** Until then, a line that holds may yet be a target. */
  get settled(): boolean {
    return this.#lastS - (this.#firstS ?? Infinity) > OPENING_S;
  }

  learn(spectrum: Spectrum, timeS: number): void {
    this.#firstS ??= timeS;
    [this.#stepS, this.#lastS] = [timeS - this.#lastS, timeS];
    if (!this.settled) {
      this.#lines = this.#linesOfOpening(spectrum);
      return;
    }
    const weight = Math.min(0.5, this.#stepS / MEMORY_S);
    for (const line of this.#lines) line.recentPower += weight * (strongestNear(spectrum, line.bin) - line.recentPower);
    this.#lines = this.#lines.filter(({ power, recentPower }) => recentPower > GONE_SHARE * power);
  }

  /** Whether a peak is one of them, as far as the noise beside it lets that be told. */
  explains({ bin, power }: Peak, noise: number): boolean {
    const slackBins = FREQUENCY_SLACK_BINS + JITTER_SHARE * Math.abs(bin) + 2 * Math.sqrt(noise / power);
    const line = this.#lines.find((known) => {
      const slack = LEVEL_SLACK_SHARE * Math.sqrt(known.power) + NOISE_SDS * Math.sqrt(noise);
      return Math.abs(known.bin - bin) < slackBins && Math.abs(Math.sqrt(power) - Math.sqrt(known.power)) < slack;
    });
    if (!line) return false;
    const driftBins = DRIFT_SHARE * Math.abs(line.firstBin);
    const followed = line.bin + Math.min(0.5, this.#stepS / MEMORY_S) * (bin - line.bin);
    line.bin = clamp(followed, line.firstBin - driftBins, line.firstBin + driftBins);
    return true;
  }

  /** From the geometric mean, which something brief hardly lifts. */
  #linesOfOpening(spectrum: Spectrum): Line[] {
    const { power, highestBin, lowestBin } = spectrum;
    const weight = 1 / ++this.#looks;
    this.#sums ??= { logs: new Float64Array(power.length), near: new Float64Array(power.length) };
    const { logs, near } = this.#sums;
    for (let k = 0; k < power.length; k++) {
      const bin = (k < power.length / 2 ? k : k - power.length) / spectrum.pointsPerBin;
      logs[k] += weight * (Math.log(power[k] + LEAST_POWER) - logs[k]);
      near[k] += weight * (Math.log(strongestNear(spectrum, bin) + LEAST_POWER) - near[k]);
    }
    const [mean, tops] = [logs, near].map((sums) => new Spectrum(sums.map(Math.exp), 2 * highestBin, lowestBin < 0));
    const isLine = (bin: number, level: number): boolean =>
      level > LEAST_LINE_SNR * this.#cfar.noise(mean, bin) &&
      mean.at(-bin) > Math.min(LEAST_MIRROR_SHARE * level, level - MEAN_OVER_TYPICAL * this.#cfar.noise(mean, bin));
    return mean
      .peaks(isLine)
      .map(({ bin }) => ({ bin, firstBin: bin, power: tops.at(bin), recentPower: tops.at(bin) }));
  }
}

/** As far to each side as a line jitters. */
function strongestNear(spectrum: Spectrum, bin: number): number {
  const [middle, reach] = [bin, JITTER_SHARE * Math.abs(bin)].map((bins) => Math.round(bins * spectrum.pointsPerBin));
  let strongest = 0;
  for (let k = middle - reach; k <= middle + reach; k++) strongest = Math.max(strongest, spectrum.point(k));
  return strongest;
}
