const SWEEPS = 20;

/** In how many of the last sweeps a target was seen. It begins with the sweep that found it. */
export class HitCount {
  /** One bit for each sweep, the latest lowest. */
  #bits = 1;
  #hits = 1;
  #sweeps = 1;

  get share(): number {
    return this.#hits / this.#sweeps;
  }

  add(isHit: boolean): void {
    const bits = (this.#bits << 1) | (isHit ? 1 : 0);
    this.#hits += (bits & 1) - (bits >> SWEEPS);
    this.#bits = bits & ((1 << SWEEPS) - 1);
    this.#sweeps = Math.min(SWEEPS, this.#sweeps + 1);
  }
}
