import { mean, remember } from '../../dsp/statistics.js';

const REMEMBERED_INTERVALS = 32;
const MAX_SHARING = 1000;

export interface Timed<T> {
  readonly item: T;
  readonly timeS: number;
}

/**
 * Makes a log's times rise strictly. Coarse clocks give several sweeps one stamp; those are spread towards the next
 * stamp, in order.
 */
export class StampSpreader<T> {
  readonly #leastIntervalS: number;
  readonly #intervalsS: number[] = [];
  readonly #sharing: T[] = [];
  #stampS = -Infinity;
  #lastS = -Infinity;
  /** Added to every stamp since the clock was set back. */
  #shiftS = 0;

  /** No two sweeps can be closer than `leastIntervalS`. */
  constructor(leastIntervalS: number) {
    this.#leastIntervalS = leastIntervalS;
  }

  /** Whether this stamp is earlier than the one before it. */
  goesBack(stampS: number): boolean {
    return stampS + this.#shiftS < this.#stampS;
  }

  /** Returns the items whose times are now settled. */
  push(item: T, stampS: number): Timed<T>[] {
    if (this.goesBack(stampS)) this.#shiftS = this.#stampS + this.#sharing.length * this.#usualIntervalS() - stampS;
    const shiftedS = stampS + this.#shiftS;
    let settled: Timed<T>[] = [];
    if (shiftedS > this.#stampS && this.#sharing.length > 0) {
      const evenS = (shiftedS - this.#stampS) / this.#sharing.length;
      // A pause after the shared stamp must not stretch them.
      settled = this.#release(this.#intervalsS.length > 0 ? Math.min(evenS, 2 * this.#usualIntervalS()) : evenS);
      remember(this.#intervalsS, evenS, REMEMBERED_INTERVALS);
    } else if (this.#sharing.length >= MAX_SHARING) {
      settled = this.flush();
    }
    this.#stampS = shiftedS;
    this.#sharing.push(item);
    return settled;
  }

  flush(): Timed<T>[] {
    return this.#release(this.#usualIntervalS());
  }

  #usualIntervalS(): number {
    return this.#intervalsS.length > 0 ? mean(this.#intervalsS) : this.#leastIntervalS;
  }

  #release(intervalS: number): Timed<T>[] {
    return this.#sharing.splice(0).map((item, place) => {
      this.#lastS = Math.max(this.#stampS + place * intervalS, this.#lastS + this.#leastIntervalS);
      return { item, timeS: this.#lastS };
    });
  }
}
