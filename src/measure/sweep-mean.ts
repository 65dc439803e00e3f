import { resample } from '../dsp/resample.js';
import type { Signal } from '../model/signal.js';
import { blend, channelsOf, mapSignal } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { signalsOf, withSignals } from '../model/sweep.js';

const rampsOf = (sweep: FmcwSweep): readonly (readonly Signal[])[] => sweep.row?.antennas ?? [signalsOf(sweep)];

/** The mean of many sweeps, which keeps what stands still and loses noise and hum. */
export class SweepMean {
  sweeps = 0;
  readonly #first: FmcwSweep;
  /** Of each antenna. */
  readonly #means: Signal[][];
  #meanRampS = 0;

  constructor(first: FmcwSweep) {
    this.#first = first;
    this.#means = rampsOf(first).map((ramps) =>
      ramps.map((ramp) => mapSignal(ramp, (samples) => new Float64Array(samples.length))),
    );
  }

  get sweep(): FmcwSweep {
    const { waveform, row } = this.#first;
    const rampS = this.#meanRampS;
    const sampleRateHz = (waveform.sampleRateHz * waveform.rampS) / rampS;
    return {
      ...withSignals(this.#first, this.#means[0]),
      row: row && { ...row, antennas: this.#means },
      waveform: { ...waveform, rampS, sampleRateHz },
    };
  }

  /** `sweeps` is how many the sweep stands for, if it is a mean itself. */
  add(sweep: FmcwSweep, sweeps = 1): this {
    this.sweeps += sweeps;
    const weight = sweeps / this.sweeps;
    this.#meanRampS += weight * (sweep.waveform.rampS - this.#meanRampS);
    const channels = rampsOf(sweep).flat().flatMap(channelsOf);
    for (const [channel, mean] of this.#means.flat().flatMap(channelsOf).entries()) {
      const step = channels[channel].length / mean.length;
      const samples = step === 1 ? channels[channel] : resample(channels[channel], (step - 1) / 2, step, mean.length);
      blend(mean, samples, weight);
    }
    return this;
  }
}
