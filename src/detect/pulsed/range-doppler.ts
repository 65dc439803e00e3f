import { SlowTime } from '../../dsp/slow-time.js';
import type { Spectrum } from '../../dsp/spectrum.js';
import { median } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import type { Iq, Signal } from '../../model/signal.js';

/** Rows of the map for each width of the pulse. The matched filter loses at most 1.2 dB between them. */
const ROWS_PER_WIDTH = 4;

/** A burst after the matched filter and the transform from pulse to pulse. An echo shows its squared amplitude. */
export class RangeDopplerMap {
  readonly pulses: number;
  /** In samples: from one pulse to the next, of the pulse, and from one row to the next. */
  readonly period: number;
  readonly width: number;
  readonly stride: number;
  /** Points along each row, in the FFT's order. */
  readonly size: number;
  /** The first row begins where the receiver hears again. */
  readonly rows: Float64Array[];
  readonly #window: Window;
  readonly #slowTime: SlowTime;
  readonly #spectra: Spectrum[];
  #signal: Signal = { i: new Float64Array(0) };
  #offsets = [0, 0];

  constructor(pulses: number, period: number, widthSamples: number) {
    this.pulses = pulses;
    this.period = period;
    this.width = Math.max(1, Math.round(widthSamples));
    this.stride = Math.max(1, Math.floor(this.width / ROWS_PER_WIDTH));
    const rows = Math.floor((period - this.width - this.startOf(0)) / this.stride);
    this.#window = Window.hann(pulses);
    this.#slowTime = new SlowTime(this.#window);
    this.size = this.#slowTime.blank().points;
    this.#spectra = Array.from({ length: rows }, () => this.#slowTime.blank());
    this.rows = this.#spectra.map(({ power }) => power);
  }

  /** The first sample of a row's gate. The transmitted pulse, and one sample for its tail, are left out. */
  startOf(row: number): number {
    return this.width + 1 + row * this.stride;
  }

  compute(signal: Signal): void {
    const { i, q } = signal;
    const { echoes } = this.#slowTime;
    this.#signal = signal;
    this.#offsets = [this.#offsetOf(i), q ? this.#offsetOf(q) : 0];
    this.#spectra.forEach((spectrum, row) => {
      for (let pulse = 0; pulse < this.pulses; pulse++) {
        const from = pulse * this.period + this.startOf(row);
        let re = 0;
        let im = 0;
        for (let n = from; n < from + this.width; n++) {
          re += i[n];
          if (q) im += q[n];
        }
        echoes.i[pulse] = re / this.width - this.#offsets[0];
        echoes.q[pulse] = im / this.width - this.#offsets[1];
      }
      this.#slowTime.spectrum(spectrum);
    });
  }

  /** The echo's shape, sample by sample with no matched filter, added over the pulses at one Doppler shift. */
  shapeAt(cyclesPerPulse: number, from: number, length: number): Iq {
    const { i, q } = this.#signal;
    const { weights, sum } = this.#window;
    const shape = { i: new Float64Array(length), q: new Float64Array(length) };
    for (let pulse = 0; pulse < this.pulses; pulse++) {
      const rad = -2 * Math.PI * cyclesPerPulse * pulse;
      const [cos, sin] = [(Math.cos(rad) * weights[pulse]) / sum, (Math.sin(rad) * weights[pulse]) / sum];
      for (let n = Math.max(0, this.startOf(0) - from); n < Math.min(length, this.period - from); n++) {
        const at = pulse * this.period + from + n;
        const re = i[at] - this.#offsets[0];
        const im = q ? q[at] - this.#offsets[1] : 0;
        shape.i[n] += re * cos - im * sin;
        shape.q[n] += re * sin + im * cos;
      }
    }
    return shape;
  }

  /** The level between echoes: a converter's offset, or the mean of the noise in detected video. */
  #offsetOf(samples: Float64Array): number {
    const { weights, sum } = this.#window;
    const means = new Float64Array(this.period);
    for (let pulse = 0; pulse < this.pulses; pulse++) {
      for (let n = 0; n < this.period; n++) means[n] += (weights[pulse] * samples[pulse * this.period + n]) / sum;
    }
    return median(means.subarray(this.startOf(0)));
  }
}
