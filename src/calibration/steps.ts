import { BeatnoteError } from '../model/errors.js';
import type { Notify } from '../model/notice.js';
import { note } from '../model/notice.js';
import type { FmcwSweep } from '../model/sweep.js';
import { count } from '../model/text.js';
import { formatSi, toDb } from '../model/units.js';
import { sphereRcsM2 } from '../physics/cross-section.js';
import type { Calibration } from './calibration.js';
import { rangeCorrectionOf } from './calibration.js';
import { Corrector } from './corrector.js';
import { coveredAt } from './nonlinearity.js';
import { measureRangePoint } from './range-point.js';
import { measureSpherePoint } from './sphere-point.js';
import type { SweepMean } from './sweep-mean.js';

const MOST_RADIUS_M = 3;
/** A reflector within this of an earlier distance replaces it. */
const SAME_DISTANCE_M = 0.01;
/** The points must agree on a bandwidth within this factor of the stated one. */
const MOST_SCALE = 2.5;

export type CalibrationStep =
  | { readonly kind: 'background' }
  | { readonly kind: 'range'; readonly distanceM: number }
  | { readonly kind: 'rcs'; readonly radiusM: number; readonly distanceM?: number };

/** The mean of the sweeps of one step, and the last of them alone. */
export interface Averaged {
  readonly mean: SweepMean;
  readonly last: FmcwSweep;
}

/** Refuses an impossible step, before anything is opened. */
export function checkStep(step: CalibrationStep): void {
  if (step.kind === 'rcs' && !(step.radiusM > 0 && step.radiusM < MOST_RADIUS_M)) {
    throw new BeatnoteError('usage', `a sphere of ${step.radiusM} m radius is impossible; check the unit, as in 10cm`);
  }
}

/** A calibration with the result of one more step in it. */
export function withStep(base: Calibration, step: CalibrationStep, averaged: Averaged, notify: Notify): Calibration {
  if (step.kind === 'background') return { ...base, background: averaged.mean.background };
  return step.kind === 'range' ? withPoint(base, averaged, step.distanceM) : withSphere(base, averaged, step, notify);
}

function withPoint(base: Calibration, { mean, last }: Averaged, distanceM: number): Calibration {
  const withoutBackground = (sweep: FmcwSweep): FmcwSweep => new Corrector({ ...base, points: [] }, sweep).apply(sweep);
  const point = measureRangePoint(withoutBackground(mean.sweep), withoutBackground(last), distanceM);
  const others = base.points.filter((other) => Math.abs(other.distanceM - distanceM) > SAME_DISTANCE_M);
  const calibration = { ...base, points: [...others, point] };
  const scale = (rangeCorrectionOf(calibration)?.bandwidthHz ?? 0) / base.setup.bandwidthHz;
  if (scale > 1 / MOST_SCALE && scale < MOST_SCALE) return calibration;
  const earlier = others.map((other) => `${other.distanceM} m`).join(' and ');
  throw new BeatnoteError('signal', `the echo at ${distanceM} m does not fit those at ${earlier}; check the distances`);
}

function withSphere(
  base: Calibration,
  { mean, last }: Averaged,
  { radiusM, distanceM }: CalibrationStep & { kind: 'rcs' },
  notify: Notify,
): Calibration {
  const { cycles, power, rangeM } = measureSpherePoint(base, { mean: mean.sweep, single: last }, radiusM, distanceM);
  const rcsDbsm = toDb(sphereRcsM2(last.waveform.carrierHz, radiusM));
  notify(note('sphere', `the echo at ${rangeM.toFixed(2)} m is taken for the sphere, of ${rcsDbsm.toFixed(1)} dBsm`));
  const others = (base.spheres ?? []).filter((other) => Math.abs(other.cycles - cycles) > 1);
  return { ...base, spheres: [...others, { radiusM, cycles, power }] };
}

export function describeCalibration(calibration: Calibration): string {
  const { background, setup } = calibration;
  const parts = background ? [`background from ${count(background.sweeps, 'sweep')}`] : [];
  const range = rangeCorrectionOf(calibration);
  if (range) {
    const curvature = range.nonlinearity && 100 * Math.abs(coveredAt(range.nonlinearity[0], 0.5) - 0.5);
    parts.push(
      `bandwidth ${formatSi(range.bandwidthHz, 'Hz', 5)} (stated ${formatSi(setup.bandwidthHz, 'Hz')})`,
      curvature === undefined
        ? 'nonlinearity unknown until a farther distance'
        : `ramp nonlinearity ${curvature.toFixed(2)}% of its sweep`,
      range.offsetM === undefined
        ? 'offset unknown until a second distance, well apart'
        : `offset ${range.offsetM.toFixed(3)} m`,
    );
  }
  if (calibration.spheres?.length) parts.push(`cross sections from ${count(calibration.spheres.length, 'sphere')}`);
  return parts.join(', ');
}
