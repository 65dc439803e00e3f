import { usageError } from '../model/errors.js';
import { signed } from '../model/text.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration } from './calibration.js';
import { contradictedPoint } from './contradiction.js';
import { rangeCorrectionOf } from './range-fit.js';

/** A reflector within this of an earlier distance is the same point. */
export const SAME_DISTANCE_M = 0.01;

/** Each range point in words, the nearest first. */
export function describePoints(calibration: Calibration): { distanceM: number; text: string }[] {
  const { setup, points } = calibration;
  const [fit, contradicted] = [rangeCorrectionOf(calibration), contradictedPoint(calibration)];
  const described = points.map((point, k) => {
    const parts = [
      `${point.distanceM} m: read ${(point.cycles * rangeResolutionM(setup)).toFixed(3)} m uncalibrated`,
      points.length > 2 && `residual ${signed(1000 * (fit?.residualsM[k] ?? 0), 1)} mm`,
      point === contradicted && 'contradicted by the others',
    ];
    return { distanceM: point.distanceM, text: parts.filter(Boolean).join(', ') };
  });
  return described.sort((a, b) => a.distanceM - b.distanceM);
}

export function withoutPoint(calibration: Calibration, distanceM: number): Calibration {
  const points = calibration.points.filter((point) => !(Math.abs(point.distanceM - distanceM) <= SAME_DISTANCE_M));
  if (points.length < calibration.points.length) return { ...calibration, points };
  const known = points.map((point) => `${point.distanceM} m`).join(', ');
  throw usageError(`the calibration has no point at ${distanceM} m; it has ${known || 'none'}`);
}
