import { cubeRootOfNoise, NoiseFloor } from '../../dsp/noise-floor.js';
import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { normalThreshold } from '../../dsp/statistics.js';
import { sharesNoise } from '../../dsp/window.js';

/** The speed of a walker or of a car holds within a bin for about this long. */
const MEMORY_S = 0.25;
/** A spur that is fainter than this escapes the list of spurs, so nothing fainter is reported. */
const LEAST_SNR = 3;

/**
 * Noncoherent integration in CW: a running mean of the power over the noise floor in each bin, z ← z + w (p / n − z).
 * Its scatter falls as the square root of the windows averaged, so a fainter peak passes at the same false-alarm rate.
 */
export class Integrator {
  /** How far the middle of what has been averaged lies in the past. */
  readonly ageS = MEMORY_S;
  readonly #floor = new NoiseFloor();
  readonly #sds: number;
  /** No window counts for more than this, so that a strong target leaves no trail. */
  readonly #mostSnr: number;
  #mean?: Spectrum;
  /** The variance of the mean in noise, which is one over the number of windows that it is worth. */
  #variance = 0;
  #lastS = -Infinity;
  #peaks: (Peak & { readonly noise: number })[] = [];

  constructor(falseAlarmRate: number) {
    this.#sds = normalThreshold(falseAlarmRate ** 2);
    this.#mostSnr = -Math.log(falseAlarmRate);
  }

  /** Gives the peaks of the mean. Windows that overlap by more than half share their noise, and are passed over. */
  add(
    spectrum: Spectrum,
    windowS: number,
    timeS: number,
    leastNoiseAt: (bin: number) => number,
  ): readonly (Peak & { readonly noise: number })[] {
    const stepS = timeS - this.#lastS;
    if (sharesNoise(stepS, windowS)) return this.#peaks;
    const weight = this.#mean ? Math.min(0.5, stepS / MEMORY_S) : 0;
    this.#lastS = timeS;
    const floor = this.#floor.estimate(spectrum, 1, timeS);
    if (!this.#mean) {
      this.#mean = spectrum.blank();
      this.#mean.power.fill(1);
    }
    const snr = this.#mean.power;
    for (let k = 0; k < snr.length; k++)
      snr[k] += weight * (Math.min(this.#mostSnr, spectrum.power[k] / floor.power[k]) - snr[k]);
    this.#variance = (1 - weight) ** 2 * this.#variance + weight ** 2;
    const { mean, sd } = cubeRootOfNoise(1 / this.#variance);
    const least = Math.max(LEAST_SNR, (mean + this.#sds * sd) ** 3);
    const integrated = this.#mean;
    // A peak must also stand out from its neighbours, which the spray of wheels and the flicker near zero do not.
    const standsOut = (bin: number, level: number): boolean =>
      [-3, 3].every((apart) => Math.abs(bin + apart) < 1 || level > (least / 2) * integrated.at(bin + apart));
    this.#peaks = integrated
      .peaks(standsOut, least)
      .map(({ bin, power }) => ({ bin, power: power * floor.at(bin), noise: floor.at(bin) }))
      .filter(({ bin, power }) => power > least * leastNoiseAt(bin));
    return this.#peaks;
  }
}
