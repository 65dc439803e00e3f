import { Beamformer, stepSdRad } from '../../dsp/beamformer.js';
import type { Complex } from '../../dsp/phasor.js';
import { clamp } from '../../dsp/statistics.js';
import { MAX_TONES, ToneFitter } from '../../dsp/tone-fit.js';
import { HANN_NOISE_BINS, Window } from '../../dsp/window.js';
import type { Measurement, Prediction } from '../../model/measurement.js';
import { blend, channelsOf, mapSignal, type Signal, subtract } from '../../model/signal.js';
import type { AntennaRow, FmcwSweep } from '../../model/sweep.js';
import { DEGREE_RAD, fromDb } from '../../model/units.js';
import { type Motion, wavelengthM } from '../../physics/fmcw.js';
import { Crossings } from './crossings.js';
import type { Geometry } from './geometry.js';
import { leakageBins } from './leakage.js';
import { risingRampsOf } from './rising-ramps.js';

/** The fixed scene at each antenna is the mean of so many sweeps. */
const MEAN_SWEEPS = 64;
/** A body's glints wander over it, so its snapshots are summed for this long. They count as so many, and it is this wide. */
const [BODY_S, BODY_LOOKS, BODY_SD_M] = [0.08, 4, 0.1];
/** Near endfire an angle's error has no bound, so it is stated as for this cosine. */
const LEAST_COSINE = 0.1;

export interface Azimuth {
  readonly azimuthDeg: number;
  readonly azimuthSdDeg: number;
}

/** The rising ramps of each antenna. */
type RowSignals = readonly (readonly Signal[])[];

/** An echo from the right reaches each antenna sooner than the one on its left, so its phase falls: sin θ = −ψ λ / 2π d. */
export function azimuthOf(stepRad: number, sdRad: number, spacingM: number, carrierHz: number): Azimuth {
  const sinePerRad = wavelengthM(carrierHz) / (2 * Math.PI * spacingM);
  const rad = Math.asin(clamp(-stepRad * sinePerRad, -1, 1));
  const azimuthSdRad = Math.abs(sdRad * sinePerRad) / Math.max(LEAST_COSINE, Math.cos(rad));
  return { azimuthDeg: rad / DEGREE_RAD, azimuthSdDeg: azimuthSdRad / DEGREE_RAD };
}

const risingOf = ({ antennas }: AntennaRow): RowSignals => antennas.map(([up, down]) => risingRampsOf({ up, down }));

const fitterOf = (window: Window, { iq }: Geometry): ToneFitter => new ToneFitter(window, iq, leakageBins(iq));

/** For each target and ramp, its complex amplitude at each antenna. The targets are fitted together, so none leaks into another. */
function snapshotsOf(
  signals: RowSignals,
  targets: readonly Motion[],
  geometry: Geometry,
  fitter: ToneFitter,
  phasesRad: readonly number[] = [],
): Complex[][][] {
  const snapshots = targets.map(() => signals[0].map((): Complex[] => []));
  for (const [antenna, ramps] of signals.entries()) {
    const [cos, sin] = [Math.cos(phasesRad[antenna] ?? 0), Math.sin(phasesRad[antenna] ?? 0)];
    for (const [ramp, signal] of ramps.entries()) {
      fitter.load(signal);
      for (let from = 0; from < targets.length; from += MAX_TONES) {
        const some = targets.slice(from, from + MAX_TONES);
        fitter
          .fit(
            some.map((one) => geometry.seenBinOf(one, ramp)),
            1,
          )
          .tones.forEach(({ re, im: seenIm }, k) => {
            // One real channel shows a negative beat mirrored.
            const im = !geometry.iq && geometry.binOf(some[k], ramp) < 0 ? -seenIm : seenIm;
            snapshots[from + k][ramp].push({ re: re * cos + im * sin, im: im * cos - re * sin });
          });
      }
    }
  }
  return snapshots;
}

const beamOf = (snapshots: readonly Complex[][]): Beamformer =>
  snapshots.reduce((beam, one) => beam.add(one), new Beamformer(snapshots[0].length));

/** The amplitudes of a still echo at each antenna, on each ramp, with no phase corrected. */
export function stillSnapshotsOf(row: AntennaRow, geometry: Geometry, rangeM: number): Complex[][] {
  return snapshotsOf(
    risingOf(row),
    [{ rangeM, velocityMps: 0 }],
    geometry,
    fitterOf(Window.hann(geometry.length), geometry),
  )[0];
}

/** Of an echo in a mean sweep, in which it has this SNR. Antennas that disagree with a plane wave widen its error. */
export function stillAzimuthOf(
  { row, waveform }: FmcwSweep,
  geometry: Geometry,
  rangeM: number,
  snr: number,
): Azimuth | undefined {
  if (!row) return undefined;
  const fitter = fitterOf(Window.hann(geometry.length), geometry);
  const wave = beamOf(
    snapshotsOf(risingOf(row), [{ rangeM, velocityMps: 0 }], geometry, fitter, row.phasesRad)[0],
  ).strongest();
  const { length } = row.antennas;
  const sdRad = stepSdRad(length, Math.min((geometry.ramps * snr) / HANN_NOISE_BINS, length > 2 ? wave.snr : Infinity));
  return azimuthOf(wave.stepRad, sdRad, row.spacingM, waveform.carrierHz);
}

/** Of a mover in a frame of chirps, from its Doppler bin. */
export function moverAzimuthOf(
  chirps: readonly FmcwSweep[],
  geometry: Geometry,
  { rangeM = 0, velocityMps = 0 }: Partial<Motion>,
): Azimuth | undefined {
  const [{ row, waveform, timeS: firstS }] = chirps;
  if (!row) return undefined;
  const [fitter, { weights }] = [fitterOf(Window.hann(geometry.length), geometry), Window.hann(chirps.length)];
  const sums = row.antennas.map(() => ({ re: 0, im: 0 }));
  for (const [k, chirp] of chirps.entries()) {
    const rad = (4 * Math.PI * velocityMps * (chirp.timeS - firstS)) / wavelengthM(waveform.carrierHz);
    const phasesRad = sums.map((_, antenna) => rad + (row.phasesRad?.[antenna] ?? 0));
    const [[snapshot]] = snapshotsOf(
      risingOf(chirp.row ?? row),
      [{ rangeM, velocityMps }],
      geometry,
      fitter,
      phasesRad,
    );
    for (const [antenna, { re, im }] of snapshot.entries())
      sums[antenna] = { re: sums[antenna].re + weights[k] * re, im: sums[antenna].im + weights[k] * im };
  }
  const { stepRad, snr } = beamOf([sums]).strongest();
  return azimuthOf(stepRad, stepSdRad(sums.length, snr), row.spacingM, waveform.carrierHz);
}

/**
 * Gives each measurement of a sweep its azimuth, by maximum likelihood across the antennas at its own beats. What stands still is
 * taken from the mean sweep of each antenna, and what moves from what that leaves.
 */
export class DirectionFinder {
  readonly #windowed: ToneFitter;
  /** A window costs 1.8 dB, so it is left out where every mover is a tone that can be fitted. */
  readonly #flat: ToneFitter;
  readonly #crossings = new Crossings();
  #means?: RowSignals;
  #sweeps = 0;
  #lastS = 0;
  #bodies = new Map<number, Beamformer>();

  constructor(geometry: Geometry) {
    this.#windowed = fitterOf(Window.hann(geometry.length), geometry);
    this.#flat = fitterOf(Window.flat(geometry.length), geometry);
  }

  place(
    sweep: FmcwSweep,
    row: AntennaRow,
    geometry: Geometry,
    measurements: readonly Measurement[],
    predictions: readonly Prediction[],
    hasNewRow: boolean,
  ): Measurement[] {
    const { means, changes } = this.#part(risingOf(row));
    const beamsOf = <T extends Motion>(
      targets: readonly T[],
      signals: RowSignals,
      fitter: ToneFitter,
    ): [T, Complex[][]][] =>
      targets.length === 0
        ? []
        : snapshotsOf(signals, targets, geometry, fitter, row.phasesRad).map((own, k) => [targets[k], own]);
    const bodies = predictions.filter(({ kind }) => kind === 'extended');
    const isStill = (one: Measurement): boolean => one.kind === 'reflector' || (one.kind === 'point' && !one.changing);
    const points = measurements.filter((one) => one.kind === 'point' && !isStill(one));
    const isFlat = !bodies.some(({ status }) => status === 'confirmed');
    const found = new Map([
      ...beamsOf(measurements.filter(isStill), means, this.#windowed),
      ...beamsOf(points, changes, isFlat ? this.#flat : this.#windowed),
    ]);
    const glintsOf = (body: Motion): Complex[][] => beamsOf([body], changes, this.#windowed)[0][1];
    this.#sumBodies(bodies, glintsOf, row.antennas.length, sweep.timeS);

    const placed = measurements.map((one) => {
      const summed = one.kind === 'extended' ? this.#bodies.get(one.trackKey ?? 0) : undefined;
      const { stepRad, snr: shown } = (summed ?? beamOf(found.get(one) ?? glintsOf(one))).strongest();
      const looks = geometry.ramps * (isStill(one) ? this.#sweeps / HANN_NOISE_BINS : isFlat ? 1 : 1 / HANN_NOISE_BINS);
      const stated = fromDb(one.snrDb ?? 0);
      const snr = one.kind === 'extended' ? Math.min(shown, stated) * (summed ? BODY_LOOKS : 1) : looks * stated;
      const { azimuthDeg, azimuthSdDeg } = azimuthOf(
        stepRad,
        stepSdRad(row.antennas.length, snr),
        row.spacingM,
        sweep.waveform.carrierHz,
      );
      const widthDeg = one.kind === 'extended' ? Math.atan2(BODY_SD_M, one.rangeM) / DEGREE_RAD : 0;
      return { ...one, azimuthDeg, azimuthSdDeg: Math.hypot(azimuthSdDeg, widthDeg) };
    });
    this.#crossings.add(
      bodies,
      glintsOf,
      (-2 * Math.PI * row.spacingM) / wavelengthM(sweep.waveform.carrierHz),
      geometry,
    );
    return hasNewRow ? this.#crossings.remeasured(placed, geometry) : placed;
  }

  #part(signals: RowSignals): { means: RowSignals; changes: RowSignals } {
    const before = this.#means;
    const changes = before
      ? signals.map((ramps, antenna) => ramps.map((signal, ramp) => subtract(signal, before[antenna][ramp])))
      : signals;
    this.#means ??= signals.map((ramps) => ramps.map((signal) => mapSignal(signal, (samples) => samples.slice())));
    this.#sweeps = Math.min(MEAN_SWEEPS, this.#sweeps + 1);
    const channels = signals.flat().flatMap(channelsOf);
    for (const [k, mean] of this.#means.flat().flatMap(channelsOf).entries())
      blend(mean, channels[k], 1 / this.#sweeps);
    return { means: this.#means, changes };
  }

  /** A body is measured only now and then, but is listened to in every sweep. */
  #sumBodies(
    bodies: readonly Prediction[],
    glintsOf: (body: Motion) => Complex[][],
    antennas: number,
    timeS: number,
  ): void {
    const kept = Math.exp((this.#lastS - timeS) / BODY_S);
    this.#lastS = timeS;
    this.#bodies = new Map(
      bodies.map((body) => {
        const beam = this.#bodies.get(body.key) ?? new Beamformer(antennas);
        beam.fade(kept);
        for (const snapshot of glintsOf(body)) beam.add(snapshot);
        return [body.key, beam];
      }),
    );
  }
}
