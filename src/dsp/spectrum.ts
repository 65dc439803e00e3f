import FFT from 'fft.js';
import type { Signal } from '../model/sweep.js';
import type { Window } from './window.js';

/** Zero padding to at least this keeps the highest point within 0.7 dB of a Hann peak. */
const MIN_PADDING = 1.5;

export interface Peak {
  readonly bin: number;
  readonly power: number;
}

/** Power against frequency, scaled so that a tone shows its squared amplitude. */
export class Spectrum {
  /** Bins run from `lowestBin` to `highestBin`: both signs for I/Q, and from zero for a real signal. */
  readonly lowestBin: number;
  readonly highestBin: number;
  /** In the FFT's order. */
  readonly power: Float64Array;
  readonly pointsPerBin: number;

  constructor(power: Float64Array, length: number, iq: boolean) {
    this.power = power;
    this.pointsPerBin = power.length / length;
    this.highestBin = length / 2;
    this.lowestBin = iq ? -length / 2 : 0;
  }

  /** At the nearest point to any bin, which wraps around as sampled frequencies do. */
  at(bin: number): number {
    return this.point(Math.round(bin * this.pointsPerBin));
  }

  /** The local maxima that pass a test, placed between points by a parabola through their logarithms. */
  peaks(passes: (bin: number, power: number) => boolean): Peak[] {
    const peaks: Peak[] = [];
    for (let k = Math.round(this.lowestBin * this.pointsPerBin) + 1; k < this.power.length / 2; k++) {
      const [before, power, after] = [this.point(k - 1), this.point(k), this.point(k + 1)];
      if (power <= before || power < after || !passes(k / this.pointsPerBin, power)) continue;
      const [rise, fall] = [Math.log(power / before), Math.log(power / after)];
      peaks.push({ bin: (k + ((rise - fall) / (2 * (rise + fall)) || 0)) / this.pointsPerBin, power });
    }
    return peaks;
  }

  /** By its index, which may be negative. */
  point(k: number): number {
    return this.power[k & (this.power.length - 1)];
  }

  /** Averaged under a triangle that reaches `reachBins` to each side. */
  smoothed(reachBins: number): Spectrum {
    const reach = reachBins * this.pointsPerBin;
    const side = Math.floor(reach);
    const total = 2 * side + 1 - (side * (side + 1)) / reach;
    const power = new Float64Array(this.power.length);
    for (let offset = -side; offset <= side; offset++) {
      const weight = (1 - Math.abs(offset) / reach) / total;
      for (let k = 0; k < power.length; k++) power[k] += weight * this.point(k + offset);
    }
    return new Spectrum(power, 2 * this.highestBin, this.lowestBin < 0);
  }
}

/** Takes spectra of signals of one length, which need not be a power of two. */
export class SpectrumAnalyser {
  readonly #window: Window;
  readonly #fft: FFT;
  readonly #real: Float64Array;
  readonly #complex: Float64Array;
  readonly #out: Float64Array;

  constructor(window: Window) {
    const size = 2 ** Math.ceil(Math.log2(MIN_PADDING * window.length));
    this.#window = window;
    this.#fft = new FFT(size);
    this.#real = new Float64Array(size);
    this.#complex = new Float64Array(2 * size);
    this.#out = new Float64Array(2 * size);
  }

  analyse({ i, q }: Signal): Spectrum {
    const { weights, length, sum } = this.#window;
    const out = this.#out;
    const size = this.#fft.size;
    const power = new Float64Array(size);
    if (q) {
      for (let n = 0; n < length; n++) {
        this.#complex[2 * n] = weights[n] * i[n];
        this.#complex[2 * n + 1] = weights[n] * q[n];
      }
      this.#fft.transform(out, this.#complex);
      for (let k = 0; k < size; k++) power[k] = (out[2 * k] ** 2 + out[2 * k + 1] ** 2) / sum ** 2;
    } else {
      for (let n = 0; n < length; n++) this.#real[n] = weights[n] * i[n];
      this.#fft.realTransform(out, this.#real);
      for (let k = 0; k <= size / 2; k++) {
        power[k] = (4 * (out[2 * k] ** 2 + out[2 * k + 1] ** 2)) / sum ** 2;
        power[(size - k) % size] = power[k];
      }
    }
    return new Spectrum(power, length, q !== undefined);
  }
}
