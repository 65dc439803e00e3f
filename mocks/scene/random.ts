/** Seeded random numbers (Marsaglia's xorshift128), so that a scene plays the same every time. */
export class Random {
  #x = 123456789;
  #y = 362436069;
  #z = 521288629;
  #w: number;

  constructor(seed: number) {
    this.#w = Math.imul(seed, 0x9e3779b1) ^ 88675123;
    // Nearby seeds take a few rounds to part ways.
    for (let round = 0; round < 32; round++) this.uniform();
  }

  /** Strictly between `low` and `high`. */
  uniform(low = 0, high = 1): number {
    const mixed = this.#x ^ (this.#x << 11);
    this.#x = this.#y;
    this.#y = this.#z;
    this.#z = this.#w;
    this.#w ^= (this.#w >>> 19) ^ mixed ^ (mixed >>> 8);
    return low + ((high - low) * ((this.#w >>> 0) + 0.5)) / 2 ** 32;
  }

  gaussian(): number {
    const radius = Math.sqrt(-2 * Math.log(this.uniform()));
    return radius * Math.sin(this.uniform(0, 2 * Math.PI));
  }
}
