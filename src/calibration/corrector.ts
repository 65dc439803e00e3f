import { straightPositions } from '../dsp/nonlinearity.js';
import { resample, resampleAt } from '../dsp/resample.js';
import type { Signal } from '../model/signal.js';
import { mapSignal, subtract } from '../model/signal.js';
import type { AntennaRow, FmcwSweep, Sweep } from '../model/sweep.js';
import { signalsOf, waveformOf, withSignals } from '../model/sweep.js';
import type { Waveform } from '../model/waveform.js';
import { sphereRcsM2 } from '../physics/cross-section.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration } from './calibration.js';
import { type RangeCorrection, rangeCorrectionOf } from './range-fit.js';

/** Applies a calibration to sweeps with the same settings: takes out the background, and straightens the ramps. */
export class Corrector {
  /** To be taken off every range. */
  readonly offsetM: number;
  readonly calibration: Calibration;
  readonly range?: RangeCorrection;
  readonly #bandwidthHz?: number;
  /** Of each antenna that it has. */
  readonly #backgrounds: readonly (readonly Signal[])[];
  readonly #positions?: readonly Float64Array[];
  /** At each sphere, nearest first: the echo of 1 m² there, times the fourth power of the range. */
  readonly #gains: { readonly rangeM: number; readonly gain: number }[];

  /** An offset that is given here wins over the calibration's. */
  constructor(saved: Calibration, { up, waveform }: FmcwSweep, givenOffsetM?: number) {
    const calibration = { ...saved, statedOffsetM: givenOffsetM ?? saved.statedOffsetM };
    const { background } = calibration;
    this.calibration = calibration;
    this.range = rangeCorrectionOf(calibration);
    const { bandwidthHz, nonlinearity } = this.range ?? {};
    const offsetM = givenOffsetM ?? this.range?.offsetM ?? calibration.statedOffsetM ?? 0;
    const [length, rampSamples] = [up.i.length, waveform.rampS * waveform.sampleRateHz];
    const resolutionM = rangeResolutionM({ bandwidthHz: bandwidthHz ?? waveform.bandwidthHz });
    this.#gains = (calibration.spheres ?? [])
      .map(({ radiusM, cycles, power }) => {
        const rangeM = cycles * resolutionM - offsetM;
        return { rangeM, gain: (power * rangeM ** 4) / sphereRcsM2(waveform.carrierHz, radiusM) };
      })
      .sort((a, b) => a.rangeM - b.rangeM);
    this.offsetM = offsetM;
    this.#bandwidthHz = bandwidthHz;
    this.#positions = nonlinearity?.map((terms) => straightPositions(terms, length, rampSamples));
    // A still echo is the same at the same share of a ramp, however many samples that ramp has now.
    const step = (background?.rampSamples ?? 0) / rampSamples;
    const fitted = (samples: Float64Array): Float64Array =>
      resample(samples, (samples.length - 1 - (length - 1) * step) / 2, step, length);
    this.#backgrounds = (background ? [background.ramps, ...(background.others ?? [])] : []).map((ramps) =>
      ramps.map((ramp) => mapSignal(ramp, fitted)),
    );
  }

  /** An IF filter's gain depends on the range, so between two spheres it follows a power law. */
  rcsM2Of(power: number, rangeM: number): number | undefined {
    const near = this.#gains.findLast((known) => known.rangeM <= rangeM) ?? this.#gains.at(0);
    const far = this.#gains.find((known) => known.rangeM > rangeM) ?? near;
    if (!near || !far) return undefined;
    const share = near === far ? 0 : Math.log(rangeM / near.rangeM) / Math.log(far.rangeM / near.rangeM);
    return (power * rangeM ** 4) / (near.gain * (far.gain / near.gain) ** share);
  }

  /** The settings with the true bandwidth. */
  waveformOf(sweep: Sweep): Waveform {
    const waveform = waveformOf(sweep);
    return { ...waveform, bandwidthHz: this.#bandwidthHz ?? waveform.bandwidthHz };
  }

  apply(sweep: FmcwSweep): FmcwSweep {
    const ramps = this.#corrected(signalsOf(sweep), this.#backgrounds[0]);
    const corrected = {
      ...withSignals(sweep, ramps),
      row: sweep.row && this.#correctedRow(sweep.row, ramps),
      waveform: this.waveformOf(sweep),
    };
    // A second slope was not calibrated, so its beats would contradict the straightened ones.
    return corrected.kind === 'triangle' && this.#positions ? { ...corrected, second: undefined } : corrected;
  }

  #corrected(ramps: readonly Signal[], background?: readonly Signal[]): Signal[] {
    return ramps.map((signal, ramp) => {
      const clean = background ? subtract(signal, background[ramp]) : signal;
      const positions = this.#positions?.[ramp];
      return positions ? mapSignal(clean, (samples) => resampleAt(samples, positions)) : clean;
    });
  }

  /** The antennas must stay alike, so a background that lacks one is taken from none. */
  #correctedRow({ spacingM, antennas, phasesRad }: AntennaRow, first: Signal[]): AntennaRow {
    const { antennaPhasesRad } = this.calibration;
    const isForAll = this.#backgrounds.length === antennas.length;
    return {
      spacingM,
      antennas: antennas.map((ramps, k) =>
        isForAll && k === 0 ? first : this.#corrected(ramps, isForAll ? this.#backgrounds[k] : undefined),
      ),
      phasesRad: antennaPhasesRad?.length === antennas.length ? antennaPhasesRad : phasesRad,
    };
  }
}
