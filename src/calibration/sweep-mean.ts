import { resample } from '../dsp/resample.js';
import { channelsOf, mapSignal, type Signal, type Sweep } from '../model/sweep.js';
import { both, type Ramps } from '../model/ramps.js';
import type { Background } from './calibration.js';

/** The mean of many sweeps, which keeps what stands still and loses noise and hum. */
export class SweepMean {
  sweeps = 0;
  readonly #first: Sweep;
  readonly #mean: Ramps<Signal>;
  #meanRampS = 0;

  constructor(first: Sweep) {
    this.#first = first;
    this.#mean = both((ramp) => mapSignal(first[ramp], (samples) => new Float64Array(samples.length)));
  }

  get sweep(): Sweep {
    const { waveform } = this.#first;
    const rampS = this.#meanRampS;
    const sampleRateHz = (waveform.sampleRateHz * waveform.rampS) / rampS;
    return { ...this.#first, ...this.#mean, waveform: { ...waveform, rampS, sampleRateHz } };
  }

  get background(): Background {
    const { up, down, waveform } = this.sweep;
    return { up, down, sweeps: this.sweeps, rampSamples: waveform.rampS * waveform.sampleRateHz };
  }

  add(sweep: Sweep): void {
    const weight = 1 / ++this.sweeps;
    this.#meanRampS += weight * (sweep.waveform.rampS - this.#meanRampS);
    both((ramp) =>
      channelsOf(this.#mean[ramp]).map((mean, channel) => {
        const taken = channelsOf(sweep[ramp])[channel];
        const step = taken.length / mean.length;
        const samples = step === 1 ? taken : resample(taken, (step - 1) / 2, step, mean.length);
        for (let n = 0; n < mean.length; n++) mean[n] += weight * (samples[n] - mean[n]);
        return mean;
      }),
    );
  }
}
