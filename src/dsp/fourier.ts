import FFT from 'fft.js';
import type { Iq } from '../model/signal.js';

/** Whole complex transforms of a size that is a power of two. A transform holds real and imaginary parts in turn. */
export class Fourier {
  readonly size: number;
  readonly #fft: FFT;

  /** Shorter signals are padded with zeros. */
  constructor(leastSize: number) {
    this.size = 2 ** Math.ceil(Math.log2(leastSize));
    this.#fft = new FFT(this.size);
  }

  forward({ i, q }: Iq): Float64Array {
    const [samples, out] = [new Float64Array(2 * this.size), new Float64Array(2 * this.size)];
    for (let n = 0; n < i.length; n++) {
      samples[2 * n] = i[n];
      samples[2 * n + 1] = q[n];
    }
    this.#fft.transform(out, samples);
    return out;
  }

  inverse(transform: Float64Array, length: number): Iq {
    const out = new Float64Array(2 * this.size);
    this.#fft.inverseTransform(out, transform);
    const [i, q] = [new Float64Array(length), new Float64Array(length)];
    for (let n = 0; n < length; n++) {
      i[n] = out[2 * n];
      q[n] = out[2 * n + 1];
    }
    return { i, q };
  }
}
