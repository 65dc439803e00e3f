import { resample, resampleAt } from '../../dsp/resample.js';
import { mapSignal, type Signal, type Sweep, subtract } from '../../model/sweep.js';
import { both, type Ramps } from '../ramps.js';
import { straightPositions } from './bend.js';
import { type Calibration, rangeCorrectionOf } from './calibration.js';

/** Applies a calibration to sweeps of one shape: takes out the background, and straightens the ramps. */
export class Corrector {
  /** To be taken off every range. */
  readonly offsetM: number;
  readonly #bandwidthHz?: number;
  readonly #background?: Ramps<Signal>;
  readonly #positions?: Ramps<Float64Array>;

  constructor(calibration: Calibration, { up, waveform }: Sweep) {
    const { background } = calibration;
    const { bandwidthHz, offsetM = 0, bend } = rangeCorrectionOf(calibration) ?? {};
    const [length, rampSamples] = [up.i.length, waveform.rampS * waveform.sampleRateHz];
    this.offsetM = offsetM;
    this.#bandwidthHz = bandwidthHz;
    this.#positions = bend && both((ramp) => straightPositions(bend[ramp], length, rampSamples));
    // A still echo is the same at the same share of a ramp, however many samples that ramp has now.
    this.#background =
      background &&
      both((ramp) =>
        mapSignal(background[ramp], (samples) => {
          const step = background.rampSamples / rampSamples;
          return resample(samples, (samples.length - 1 - (length - 1) * step) / 2, step, length);
        }),
      );
  }

  apply(sweep: Sweep): Sweep {
    const ramps = both((ramp) => {
      const clean = this.#background ? subtract(sweep[ramp], this.#background[ramp]) : sweep[ramp];
      const positions = this.#positions?.[ramp];
      return positions ? mapSignal(clean, (samples) => resampleAt(samples, positions)) : clean;
    });
    const bandwidthHz = this.#bandwidthHz ?? sweep.waveform.bandwidthHz;
    // A second slope was not calibrated, so its beats would contradict the straightened ones.
    const second = this.#positions ? undefined : sweep.second;
    return { ...sweep, ...ramps, second, waveform: { ...sweep.waveform, bandwidthHz } };
  }
}
