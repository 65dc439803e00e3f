import type { Signal } from '../../../model/signal.js';
import { silence } from '../../../model/signal.js';

/** Long enough to leave slow movers alone, and short enough to forget soon what has gone. */
const MEMORY_S = 0.1;
/** Where sweeps are far apart, the average still spans a few. */
const MOST_WEIGHT = 0.5;

/** Cancels what repeats from sweep to sweep on one ramp, by subtracting a running average. */
export class ClutterCanceller {
  readonly #average: Signal;
  readonly #change: Signal;
  #looks = 0;
  #lastS = 0;

  constructor(length: number, iq: boolean) {
    this.#average = silence(length, iq);
    this.#change = silence(length, iq);
  }

  /** Its result holds until the next call. The first ramp has nothing to be compared with, and gives nothing. */
  cancel({ i, q }: Signal, timeS: number): Signal | undefined {
    const weight = Math.max(1 / ++this.#looks, Math.min(MOST_WEIGHT, (timeS - this.#lastS) / MEMORY_S));
    this.#lastS = timeS;
    const average = this.#average;
    const change = this.#change;
    cancelChannel(i, average.i, change.i, weight);
    if (q && average.q && change.q) cancelChannel(q, average.q, change.q, weight);
    return this.#looks > 1 ? change : undefined;
  }
}

function cancelChannel(samples: Float64Array, average: Float64Array, change: Float64Array, weight: number): void {
  for (let n = 0; n < samples.length; n++) {
    const step = samples[n] - average[n];
    change[n] = step;
    average[n] += weight * step;
  }
}
