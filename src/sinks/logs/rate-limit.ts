import type { Frame } from '../../model/frame.js';

/** Sweep times are sums of floating-point steps, and may fall this far short of a whole interval. */
const ROUNDING_S = 1e-6;

/** Lets each track through so often. A track's first row always passes, so a brief one is never lost. */
export class RateLimit {
  readonly #intervalS: number;
  readonly #dueS = new Map<number, number>();

  constructor(rateHz: number) {
    this.#intervalS = 1 / rateHz;
  }

  /** The frame without the tracks that were written too lately. */
  thin(frame: Frame): Frame {
    const { timeS } = frame;
    const tracks = frame.tracks.filter(({ id }) => (this.#dueS.get(id) ?? 0) <= timeS + ROUNDING_S);
    for (const [id, dueS] of this.#dueS) if (dueS + this.#intervalS <= timeS) this.#dueS.delete(id);
    // The next row is due an interval after this one was, so that waiting for a sweep does not add up.
    for (const { id } of tracks) this.#dueS.set(id, (this.#dueS.get(id) ?? timeS) + this.#intervalS);
    return { ...frame, tracks };
  }
}
