import { median, remember } from '../dsp/statistics.js';

const REMEMBERED_LENGTHS = 9;
const REMEMBERED_STRAYS = 32;
const USUAL_STRAYS = 10;
/** A free-running ramp wanders by a percent or so, and a crystal's not at all. */
const [LEAST_TOLERANCE, MOST_TOLERANCE] = [0.003, 0.02];

/** The recent lengths of one ramp, in samples. A ramp that strays far more than they did has lost or gained some. */
export class RampLengths {
  readonly #lengths: number[];
  readonly #strays: number[];

  constructor(firstLength: number) {
    this.#lengths = new Array(REMEMBERED_LENGTHS).fill(firstLength);
    this.#strays = new Array(REMEMBERED_LENGTHS).fill(firstLength);
  }

  /** Learns from a length, and says whether it is a usual one. */
  admit(length: number): boolean {
    const usual = median(this.#lengths);
    const stray = Math.abs(length - usual);
    // One sample is allowed anyway, for a sync whose edges fall on whole samples.
    const share = (stray - 1) / usual;
    const isUsual =
      share <= LEAST_TOLERANCE || (share <= MOST_TOLERANCE && stray - 1 <= USUAL_STRAYS * median(this.#strays));
    remember(this.#lengths, length, REMEMBERED_LENGTHS);
    remember(this.#strays, stray, REMEMBERED_STRAYS);
    return isUsual;
  }
}
