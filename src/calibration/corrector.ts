import { resample, resampleAt } from '../dsp/resample.js';
import type { Measurement } from '../model/detection.js';
import { mapSignal, type Signal, type Sweep, subtract } from '../model/sweep.js';
import { sphereRcsM2 } from '../physics/cross-section.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import { both, type Ramps } from '../model/ramps.js';
import { straightPositions } from './nonlinearity.js';
import { type Calibration, rangeCorrectionOf } from './calibration.js';

/** Applies a calibration to sweeps of one shape: takes out the background, and straightens the ramps. */
export class Corrector {
  /** To be taken off every range. */
  readonly offsetM: number;
  readonly #bandwidthHz?: number;
  readonly #background?: Ramps<Signal>;
  readonly #positions?: Ramps<Float64Array>;
  /** At each sphere, nearest first: the echo of 1 m² there, times the fourth power of the range. */
  readonly #gains: { readonly rangeM: number; readonly gain: number }[];

  constructor(calibration: Calibration, { up, waveform }: Sweep) {
    const { background } = calibration;
    const { bandwidthHz, offsetM = 0, bend } = rangeCorrectionOf(calibration) ?? {};
    const [length, rampSamples] = [up.i.length, waveform.rampS * waveform.sampleRateHz];
    const cellM = rangeResolutionM({ bandwidthHz: bandwidthHz ?? waveform.bandwidthHz });
    this.#gains = (calibration.spheres ?? [])
      .map(({ radiusM, cycles, power }) => {
        const rangeM = cycles * cellM - offsetM;
        return { rangeM, gain: (power * rangeM ** 4) / sphereRcsM2(waveform.carrierHz, radiusM) };
      })
      .sort((a, b) => a.rangeM - b.rangeM);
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

  /** An IF filter's gain depends on the range, so between two spheres it follows a power law. */
  rcsM2Of({ power, rangeM }: Measurement): number | undefined {
    const near = this.#gains.findLast((known) => known.rangeM <= rangeM) ?? this.#gains.at(0);
    const far = this.#gains.find((known) => known.rangeM > rangeM) ?? near;
    if (!near || !far) return undefined;
    const share = near === far ? 0 : Math.log(rangeM / near.rangeM) / Math.log(far.rangeM / near.rangeM);
    return (power * rangeM ** 4) / (near.gain * (far.gain / near.gain) ** share);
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
