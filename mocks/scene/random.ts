import { sineOf } from './sine.js';

/** Seeded random numbers (Marsaglia's xorshift128), so that a scene plays the same every time. */
export class Random {
  readonly #state: Int32Array;

  constructor(seed: number) {
    this.#state = Int32Array.of(123456789, 362436069, 521288629, Math.imul(seed, 0x9e3779b1) ^ 88675123);
    // Nearby seeds take a few rounds to part ways.
    for (let round = 0; round < 32; round++) this.uniform();
  }

  /** Strictly between `low` and `high`. */
  uniform(low = 0, high = 1): number {
    const state = this.#state;
    const mixed = state[0] ^ (state[0] << 11);
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    state[3] ^= (state[3] >>> 19) ^ mixed ^ (mixed >>> 8);
    return low + ((high - low) * ((state[3] >>> 0) + 0.5)) / 2 ** 32;
  }

  gaussian(): number {
    const radius = Math.sqrt(-2 * Math.log(this.uniform()));
    return radius * sineOf(this.uniform());
  }
}
