import type { Cfar } from '../../dsp/cfar.js';
import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER } from '../../dsp/spectrum.js';
import { sidelobeShare } from '../../dsp/window.js';
import { MEAN_OVER_GEOMETRIC } from './clutter-map.js';

/** What holds its frequency and its level for this long from the start is no target. */
const OPENING_S = 1;
/** Averaged over the opening, a spur this far above the noise shows, though no single window detects it. */
const LEAST_SPUR_SNR = 2;
/** Pick-up is a real signal, and so is equally strong on both sides of zero. What is weaker than this there is an image. */
export const TWO_SIDED_SHARE = 0.5;
/** A pure tone has fallen to the noise this far from its top, and a spur that jitters has not. */
const JITTER_BINS = 2;
/** A spur is recognised within this share of its amplitude, and this many bins of its frequency, beyond the noise. */
const [LEVEL_SLACK_SHARE, FREQUENCY_SLACK_BINS] = [0.35, 0.3];
/** A switching supply runs free, and its frequency wanders by this share. */
const WANDER_SHARE = 0.003;
/** A spur whose level stays under this share for about this long has been switched off. */
const [GONE_SHARE, GONE_S] = [0.1, 0.5];

interface Spur {
  readonly bin: number;
  readonly power: number;
  /** Its frequency changes within a window, so each window shows it at another place and level. */
  readonly jitters: boolean;
  recentPower: number;
}

/**
 * Spur rejection in CW, from the geometric mean of the spectra of the first second, which something brief hardly lifts.
 * With I and Q, a steady echo is a pure tone on one side of zero, so a spur must be on both sides, or must jitter.
 */
export class SpurList {
  readonly #cfar: Cfar;
  /** Mean logarithms: of each point, and of the strongest near it. */
  #logs?: { readonly own: Spectrum; readonly near: Spectrum };
  #spurs: Spur[] = [];
  #spectra = 0;
  #firstS?: number;
  #lastS = 0;

  constructor(cfar: Cfar) {
    this.#cfar = cfar;
  }

  /** Until then, a peak that holds may yet be a target. */
  get settled(): boolean {
    return this.#lastS - (this.#firstS ?? Infinity) > OPENING_S;
  }

  learn(spectrum: Spectrum, timeS: number): void {
    this.#firstS ??= timeS;
    const weight = Math.min(1, (timeS - this.#lastS) / GONE_S);
    this.#lastS = timeS;
    if (!this.settled) {
      this.#spurs = this.#spursOfOpening(spectrum);
      return;
    }
    for (const spur of this.#spurs) spur.recentPower += weight * (strongestNear(spectrum, spur.bin) - spur.recentPower);
    this.#spurs = this.#spurs.filter(({ power, recentPower }) => recentPower > GONE_SHARE * power);
  }

  /** Whether a peak is one of them, as far as the noise beside it lets that be told. */
  explains({ bin, power }: Peak, noise: number): boolean {
    return this.#spurs.some((spur) => {
      const apartBins = Math.abs(spur.bin - bin) - WANDER_SHARE * Math.abs(bin);
      // A jittering spur fades as noise does, and seldom reaches ten times its mean.
      if (spur.jitters) return apartBins < 2.5 * JITTER_BINS && power < 10 * MEAN_OVER_GEOMETRIC * spur.power;
      const slack = LEVEL_SLACK_SHARE * Math.sqrt(spur.power) + 3 * Math.sqrt(noise);
      return (
        apartBins < FREQUENCY_SLACK_BINS + 2 * Math.sqrt(noise / power) &&
        Math.sqrt(power) - Math.sqrt(spur.power) < slack
      );
    });
  }

  #spursOfOpening(spectrum: Spectrum): Spur[] {
    const weight = 1 / ++this.#spectra;
    this.#logs ??= { own: spectrum.blank(), near: spectrum.blank() };
    const { own, near } = this.#logs;
    const [logs, mean] = [spectrum.blank(), spectrum.blank()];
    const { points, pointsPerBin } = spectrum;
    for (let k = 0; k < logs.power.length; k++) logs.power[k] = Math.log(spectrum.power[k] + LEAST_POWER);
    for (let k = 0; k < logs.power.length; k++) {
      own.power[k] += weight * (logs.power[k] - own.power[k]);
      near.power[k] += weight * (strongestNear(logs, (2 * k < points ? k : k - points) / pointsPerBin) - near.power[k]);
      mean.power[k] = Math.exp(own.power[k]);
    }
    return mean
      .peaks((bin, power) => this.#cfar.exceeds(mean, bin, power, LEAST_SPUR_SNR))
      .flatMap(({ bin, power }) => {
        const noise = this.#cfar.noise(mean, bin);
        const beside = Math.min(mean.at(bin - JITTER_BINS), mean.at(bin + JITTER_BINS));
        const jitters =
          mean.lowestBin < 0 && beside > Math.sqrt(LEAST_SPUR_SNR) * noise + power * sidelobeShare(JITTER_BINS);
        const isTwoSided = mean.at(-bin) > Math.min(TWO_SIDED_SHARE * power, power - MEAN_OVER_GEOMETRIC * noise);
        const top = Math.exp(near.at(bin));
        return jitters || isTwoSided ? { bin, power: top, jitters, recentPower: top } : [];
      });
  }
}

/** As far to each side as a spur wanders. */
function strongestNear(spectrum: Spectrum, bin: number): number {
  const middle = Math.round(bin * spectrum.pointsPerBin);
  const reach = Math.round(WANDER_SHARE * Math.abs(middle));
  let strongest = -Infinity;
  for (let k = middle - reach; k <= middle + reach; k++) strongest = Math.max(strongest, spectrum.point(k));
  return strongest;
}
