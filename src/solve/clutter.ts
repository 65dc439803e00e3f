import { channelsOf, mapSignal, type Signal } from '../model/sweep.js';

/** Long enough to leave slow movers alone, and short enough to forget soon what has gone. */
const MEMORY_S = 0.1;
/** Where sweeps are far apart, the average still spans a few. */
const MOST_WEIGHT = 0.5;

/** Cancels what repeats from sweep to sweep on one ramp, by subtracting a running average. */
export class ClutterCanceller {
  #average?: Signal;
  #looks = 0;
  #lastS = 0;

  /** Gives nothing for the first ramp, which has nothing to be compared with. */
  cancel(signal: Signal, timeS: number): Signal | undefined {
    const weight = Math.max(1 / ++this.#looks, Math.min(MOST_WEIGHT, (timeS - this.#lastS) / MEMORY_S));
    this.#lastS = timeS;
    const change = mapSignal(signal, (samples) => samples.slice());
    if (!this.#average) {
      this.#average = change;
      return undefined;
    }
    const averages = channelsOf(this.#average);
    channelsOf(change).forEach((samples, channel) => {
      const average = averages[channel];
      for (let n = 0; n < samples.length; n++) {
        samples[n] -= average[n];
        average[n] += weight * samples[n];
      }
    });
    return change;
  }
}
