import { newSamples } from '../../../dsp/slab.js';
import type { ArrayLayout } from './array-layout.js';
import type { StoredArray } from './stored-array.js';
import { checkHeld, describeArray, sizeOf } from './stored-array.js';

/** The part of an array that is still needed. Where the file's order is not that of time, that is all of it. */
export class NumberWindow {
  readonly #chunks: AsyncIterator<Float64Array>;
  readonly #name: string;
  readonly #parts: number;
  /** No later sample lies before a multiple of this many elements that an earlier one has passed. */
  readonly #slab: number;
  #held = new Float64Array(0);
  #start = 0;
  #length = 0;

  constructor(array: StoredArray, { frame, chirp, sample }: ArrayLayout) {
    const times = [frame, chirp, sample].filter(({ size }) => size > 1);
    const [outer = sample] = times;
    this.#chunks = array.numbers()[Symbol.asyncIterator]();
    this.#name = describeArray(array);
    this.#parts = array.complex ? 2 : 1;
    this.#slab = times.every(({ stride }) => stride <= outer.stride) ? outer.stride : sizeOf(array.shape);
  }

  /** How many elements have been read from the file. */
  get elements(): number {
    return Math.floor((this.#start + this.#length) / this.#parts);
  }

  /** Reads on to the element `last`, and lets go of what nothing from `first` on needs. It is false if the file ends before. */
  async reach(first: number, last: number): Promise<boolean> {
    const [from, until] = [this.#parts * Math.floor(first / this.#slab) * this.#slab, this.#parts * (last + 1)];
    checkHeld(this.#name, 8 * (until - from));
    while (this.#start + this.#length < until) {
      const { done, value } = await this.#chunks.next();
      if (done) return false;
      const dropped = Math.max(0, Math.min(this.#length, from - this.#start));
      const kept = this.#held.subarray(dropped, this.#length);
      const needed = kept.length + value.length;
      if (needed > this.#held.length) this.#held = new Float64Array(Math.ceil(1.5 * needed));
      if (dropped > 0 || kept.buffer !== this.#held.buffer) this.#held.set(kept);
      this.#held.set(value, kept.length);
      this.#start += dropped;
      this.#length = needed;
    }
    return true;
  }

  /** The real (0) or imaginary (1) parts of so many elements that lie a stride apart. */
  read(first: number, stride: number, length: number, part: number): Float64Array {
    const held = this.#held;
    const numbers = newSamples(length);
    const step = this.#parts * stride;
    for (let n = 0, at = this.#parts * first + part - this.#start; n < length; n++, at += step) numbers[n] = held[at];
    return numbers;
  }
}
