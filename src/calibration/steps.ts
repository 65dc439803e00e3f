import { coveredAt } from '../dsp/nonlinearity.js';
import type { SweepBlocks } from '../measure/sweep-blocks.js';
import { usageError } from '../model/errors.js';
import { SDS_AT_95 } from '../model/measured.js';
import type { Notify } from '../model/notice.js';
import { note } from '../model/notice.js';
import type { FmcwSweep } from '../model/sweep.js';
import { count, quoted } from '../model/text.js';
import { DEGREE_RAD, formatSi, toDb } from '../model/units.js';
import { sphereRcsM2 } from '../physics/cross-section.js';
import { withAntennaPhases } from './angle-step.js';
import { withBackground } from './background-step.js';
import type { Calibration } from './calibration.js';
import { DEFAULT_DISTANCE_ERROR_M, rangeCorrectionOf } from './range-fit.js';
import { withRangePoint } from './range-step.js';
import { measureSpherePoint } from './sphere-point.js';

const MOST_RADIUS_M = 3;

export type CalibrationStep =
  | { readonly kind: 'background' }
  | { readonly kind: 'range'; readonly distanceM: number; readonly distanceErrorM?: number }
  | { readonly kind: 'angle'; readonly azimuthRad: number; readonly distanceM?: number }
  | { readonly kind: 'rcs'; readonly radiusM: number; readonly distanceM?: number };

/** The sweeps of one step, and the last of them alone. */
export interface Averaged {
  readonly blocks: SweepBlocks;
  readonly last: FmcwSweep;
}

/** Refuses an impossible step, before anything is opened. */
export function checkStep(step: CalibrationStep): void {
  if (!['background', 'range', 'angle', 'rcs'].includes(step?.kind))
    throw usageError(`step.kind cannot be "${step?.kind}"; use background, range, angle or rcs`);
  if (step.kind === 'angle' && !(Math.abs(step.azimuthRad) < Math.PI / 2))
    throw usageError('an azimuth must be within 90 degrees of straight ahead, as in --azimuth 10deg');
  if (step.kind === 'range' && !(step.distanceM > 0 && (step.distanceErrorM ?? 1) > 0)) {
    throw usageError('a distance and its error must be above zero, as in --distance 8m --distance-error 5mm');
  }
  if (step.kind === 'rcs' && !(step.radiusM > 0 && step.radiusM < MOST_RADIUS_M)) {
    throw usageError(`a sphere of ${step.radiusM} m radius is impossible; check the unit, as in 10cm`);
  }
}

/** A calibration with the result of one more step in it. */
export function withStep(base: Calibration, step: CalibrationStep, averaged: Averaged, notify: Notify): Calibration {
  if (step.kind === 'background') return withBackground(base, averaged.blocks, notify);
  if (step.kind === 'angle') return withAntennaPhases(base, averaged.blocks, step, notify);
  if (step.kind === 'rcs') return withSphere(base, averaged, step, notify);
  const { distanceM, distanceErrorM = DEFAULT_DISTANCE_ERROR_M } = step;
  return withRangePoint(base, averaged.blocks, { distanceM, distanceErrorM }, notify);
}

function withSphere(
  base: Calibration,
  { blocks, last }: Averaged,
  { radiusM, distanceM }: CalibrationStep & { kind: 'rcs' },
  notify: Notify,
): Calibration {
  const { cycles, power, rangeM } = measureSpherePoint(
    base,
    { mean: blocks.mean.sweep, single: last },
    radiusM,
    distanceM,
  );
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
      range.fitted === 'offset'
        ? 'bandwidth as stated until a second distance'
        : `bandwidth ${formatSi(range.bandwidthHz, 'Hz', 5)} ± ${formatSi(SDS_AT_95 * range.bandwidthSdHz, 'Hz', 2)} (stated ${formatSi(setup.bandwidthHz, 'Hz')})`,
      curvature === undefined
        ? 'no nonlinearity seen at these distances'
        : `ramp nonlinearity ${curvature.toFixed(2)}% of its sweep`,
      range.offsetM === undefined
        ? 'offset unknown until a second distance'
        : `offset ${range.offsetSdM > 0 ? quoted(range.offsetM, 'm', SDS_AT_95 * range.offsetSdM) : `${range.offsetM.toFixed(3)} m as stated`}`,
    );
  }
  const phasesDeg = calibration.antennaPhasesRad?.map((rad) => `${(rad / DEGREE_RAD).toFixed(1)}°`);
  if (phasesDeg) parts.push(`antenna phases ${phasesDeg.join(' ')}`);
  if (calibration.spheres?.length) parts.push(`cross sections from ${count(calibration.spheres.length, 'sphere')}`);
  return parts.join(', ');
}
