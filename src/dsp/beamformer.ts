import type { Complex } from './phasor.js';

/** Points of the first search for each antenna, which puts several on the main lobe. */
const GRID_POINTS = 8;
const NEWTON_STEPS = 4;

/** The plane wave that best explains what a row of antennas has heard. */
export interface PlaneWave {
  /** The phase from each antenna to the next. */
  readonly stepRad: number;
  /** Its power at one antenna over all else there, as far as what is left shows that. */
  readonly snr: number;
}

/**
 * The Bartlett beamformer of an evenly spaced row, P(ψ) = Σ |Σₘ xₘ exp(−jmψ)|². For one source in white noise, its peak is the
 * maximum-likelihood estimate. It depends only on the products of antennas that are equally far apart, so it keeps just their sums.
 */
export class Beamformer {
  readonly #re: Float64Array;
  readonly #im: Float64Array;

  constructor(antennas: number) {
    this.#re = new Float64Array(antennas);
    this.#im = new Float64Array(antennas);
  }

  /** One complex amplitude for each antenna. */
  add(snapshot: readonly Complex[]): this {
    for (let first = 0; first < snapshot.length; first++) {
      for (let second = first; second < snapshot.length; second++) {
        const [a, b] = [snapshot[first], snapshot[second]];
        this.#re[second - first] += b.re * a.re + b.im * a.im;
        this.#im[second - first] += b.im * a.re - b.re * a.im;
      }
    }
    return this;
  }

  /** Keeps this share of all that has been added. */
  fade(share: number): void {
    for (const sums of [this.#re, this.#im]) for (let lag = 0; lag < sums.length; lag++) sums[lag] *= share;
  }

  strongest(): PlaneWave {
    const antennas = this.#re.length;
    const gridRad = (2 * Math.PI) / (GRID_POINTS * antennas);
    let [stepRad, most] = [0, -Infinity];
    for (let rad = -Math.PI; rad < Math.PI; rad += gridRad) {
      const { power } = this.#at(rad);
      if (power > most) [stepRad, most] = [rad, power];
    }
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const { slope, curvature } = this.#at(stepRad);
      if (curvature < 0) stepRad -= slope / curvature;
    }
    const left = Math.max(0, this.#re[0] - this.#at(stepRad).power / antennas) / (antennas - 1);
    return { stepRad: Math.atan2(Math.sin(stepRad), Math.cos(stepRad)), snr: (this.#re[0] / antennas - left) / left };
  }

  #at(stepRad: number): { power: number; slope: number; curvature: number } {
    const sums = { power: this.#re[0], slope: 0, curvature: 0 };
    for (let lag = 1; lag < this.#re.length; lag++) {
      const [cos, sin] = [Math.cos(lag * stepRad), Math.sin(lag * stepRad)];
      const along = 2 * (this.#re[lag] * cos + this.#im[lag] * sin);
      sums.power += along;
      sums.slope += 2 * lag * (this.#im[lag] * cos - this.#re[lag] * sin);
      sums.curvature -= lag * lag * along;
    }
    return sums;
  }
}

/** The Cramér-Rao bound of that phase step. `snr` is at one antenna, summed over the snapshots. */
export function stepSdRad(antennas: number, snr: number): number {
  return Math.min(Math.PI, Math.sqrt(6 / (snr * antennas * (antennas ** 2 - 1)))) || (snr > 0 ? 0 : Math.PI);
}
