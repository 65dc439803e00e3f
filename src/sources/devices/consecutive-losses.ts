import { BeatnoteError } from '../../model/errors.js';

/** Even a link that spoils nine sweeps in ten hardly ever spoils this many in a row. */
const MOST_IN_A_ROW = 200;

/** Tells a link that loses some sweeps from one that will never give a whole one. */
export class ConsecutiveLosses {
  readonly #linkName: string;
  readonly #most: number;
  #count = 0;

  /** A driver that waits out a timeout for each loss gives up after fewer. */
  constructor(linkName: string, most = MOST_IN_A_ROW) {
    this.#linkName = linkName;
    this.#most = most;
  }

  /** A whole sweep has arrived. */
  reset(): void {
    this.#count = 0;
  }

  /** Counts one loss, and returns the error that should end the run once there are too many. */
  add(fault: string): BeatnoteError | undefined {
    if (++this.#count < this.#most) return undefined;
    return new BeatnoteError('link', `no sweep from ${this.#linkName} arrives whole: every sweep ${fault}`);
  }
}
