import { median, remember } from './statistics.js';

/** Short enough that a grid which is a little off still adds up in phase. */
const STRETCH_S = 0.5;
const MOST_STRETCHES = 240;
const SUMS_PER_S = 2000;

/** Measures the amplitude at a few low frequencies, in samples that may come with gaps. */
export class LineMeter {
  readonly #lines: { readonly hz: number; re: number; im: number; readonly amplitudes: number[] }[];
  #stretch = 0;
  #weight = 0;
  #offset = 0;
  #sums = 0;

  constructor(frequenciesHz: readonly number[]) {
    this.#lines = frequenciesHz.map((hz) => ({ hz, re: 0, im: 0, amplitudes: [] }));
  }

  /** For each frequency, the median over the stretches so far. NaN before the first is complete. */
  get amplitudes(): number[] {
    return this.#lines.map(({ amplitudes }) => median(amplitudes));
  }

  add(samples: Float64Array, startS: number, sampleRateHz: number): void {
    const group = Math.ceil(sampleRateHz / SUMS_PER_S);
    for (let n = 0; n < samples.length; n += group) {
      const part = samples.subarray(n, n + group);
      const sum = part.reduce((total, value) => total + value);
      if (Number.isFinite(sum))
        this.#take(sum / part.length, part.length, startS + (n + part.length / 2) / sampleRateHz);
    }
  }

  #take(value: number, count: number, timeS: number): void {
    const stretch = Math.floor(timeS / STRETCH_S);
    if (stretch !== this.#stretch) this.#close();
    this.#stretch = stretch;
    this.#offset += (value - this.#offset) / ++this.#sums;
    const weight = count * Math.sin((Math.PI * timeS) / STRETCH_S) ** 2;
    this.#weight += weight;
    for (const line of this.#lines) {
      line.re += weight * (value - this.#offset) * Math.cos(2 * Math.PI * line.hz * timeS);
      line.im += weight * (value - this.#offset) * Math.sin(2 * Math.PI * line.hz * timeS);
    }
  }

  #close(): void {
    for (const line of this.#lines) {
      if (this.#weight > 0)
        remember(line.amplitudes, (2 * Math.hypot(line.re, line.im)) / this.#weight, MOST_STRETCHES);
      [line.re, line.im] = [0, 0];
    }
    this.#weight = 0;
  }
}
