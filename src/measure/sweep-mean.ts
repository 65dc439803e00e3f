import { resample } from '../dsp/resample.js';
import type { Signal } from '../model/signal.js';
import { blend, channelsOf, mapSignal } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { signalsOf, withSignals } from '../model/sweep.js';

/** The mean of many sweeps, which keeps what stands still and loses noise and hum. */
export class SweepMean {
  sweeps = 0;
  readonly #first: FmcwSweep;
  readonly #mean: Signal[];
  #meanRampS = 0;

  constructor(first: FmcwSweep) {
    this.#first = first;
    this.#mean = signalsOf(first).map((ramp) => mapSignal(ramp, (samples) => new Float64Array(samples.length)));
  }

  get sweep(): FmcwSweep {
    const { waveform } = this.#first;
    const rampS = this.#meanRampS;
    const sampleRateHz = (waveform.sampleRateHz * waveform.rampS) / rampS;
    return { ...withSignals(this.#first, this.#mean), waveform: { ...waveform, rampS, sampleRateHz } };
  }

  /** `sweeps` is how many the sweep stands for, if it is a mean itself. */
  add(sweep: FmcwSweep, sweeps = 1): this {
    this.sweeps += sweeps;
    const weight = sweeps / this.sweeps;
    this.#meanRampS += weight * (sweep.waveform.rampS - this.#meanRampS);
    const channels = signalsOf(sweep).flatMap(channelsOf);
    for (const [channel, mean] of this.#mean.flatMap(channelsOf).entries()) {
      const step = channels[channel].length / mean.length;
      const samples = step === 1 ? channels[channel] : resample(channels[channel], (step - 1) / 2, step, mean.length);
      blend(mean, samples, weight);
    }
    return this;
  }
}
