import type { Nonlinearity } from '../dsp/nonlinearity.js';
import { dot } from '../dsp/statistics.js';
import { SDS_AT_95 } from '../model/measured.js';
import { LIGHT_MPS, rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration, RangePoint } from './calibration.js';

/** A tape that is read with care, between an antenna and a reflector whose centres are a little uncertain. */
export const DEFAULT_DISTANCE_ERROR_M = 0.005;
/** An oscillator seldom sweeps a third more than it is said to. One echo that is farther than that is put down to cables. */
const MOST_ONE_POINT_SCALE = 4 / 3;
/** Files before version 3 gave no offset from distances that differ by less than this, and keep their ranges. */
const OLD_BASELINE_BINS = 2;

/** The standard deviations that a calibration adds to one range. */
export interface CalibrationError {
  readonly tapeSdM: number;
  /** From the noise of its points, and from residuals beyond what noise and the tape explain. */
  readonly pointsSdM: number;
}

export interface RangeCorrection {
  readonly bandwidthHz: number;
  /** The delay in cables and circuits, as a range. Absent while it is taken for a part of the bandwidth. */
  readonly offsetM?: number;
  readonly nonlinearity?: readonly Nonlinearity[];
  /** What the points have measured. One point can give only one of the two. */
  readonly fitted: 'both' | 'bandwidth' | 'offset';
  /** Standard deviations. They are zero for what was not fitted. */
  readonly bandwidthSdHz: number;
  readonly offsetSdM: number;
  /** For each point, the range that it now reads less its distance. */
  readonly residualsM: readonly number[];
  /** `distanceErrorM` stands in for what each point states. */
  errorAt(rangeM: number, distanceErrorM?: number): CalibrationError;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/**
 * Fits cycles = (distance + offset) × 2B/c to the points by weighted least squares. The fitted line is a weighted sum of
 * the points' cycles at every range, and the same weights carry each point's errors through to a reading.
 */
export function rangeCorrectionOf({ setup, points, statedOffsetM }: Calibration): RangeCorrection | undefined {
  if (points.length === 0) return undefined;
  const statedPerM = 1 / rangeResolutionM(setup);
  const distancesM = points.map(({ distanceM }) => distanceM);
  // The farthest reflector traces the ramp most finely. The others' beats are read as its straightening leaves them.
  const traced = points.filter(({ nonlinearity, quality }) => nonlinearity || !quality);
  const farthest = (traced.length > 0 ? traced : points).reduce((best, point) =>
    point.cycles > best.cycles ? point : best,
  );
  const straightening = farthest.cycles / (farthest.quality?.beatCycles ?? farthest.cycles);
  const cycles = points.map(({ cycles, quality }) => (quality ? quality.beatCycles * straightening : cycles));
  const noisesM = points.map(({ quality }) => (quality?.cyclesSd ?? 0) / statedPerM);
  const tapeSdOf = ({ quality }: RangePoint, errorM = quality?.distanceErrorM ?? DEFAULT_DISTANCE_ERROR_M): number =>
    errorM / SDS_AT_95;
  const weights = points.map((point, k) => 1 / (noisesM[k] ** 2 + tapeSdOf(point) ** 2));
  const shares = weights.map((weight) => weight / sum(weights));
  const [meanM, meanCycles] = [dot(shares, distancesM), dot(shares, cycles)];

  const isOld = points.every(({ quality }) => !quality);
  const baselineM = Math.max(...distancesM) - Math.min(...distancesM);
  const hasLine = isOld ? baselineM * statedPerM >= OLD_BASELINE_BINS : points.length > 1;
  const isCables = !isOld && statedOffsetM === undefined && meanCycles > MOST_ONE_POINT_SCALE * statedPerM * meanM;
  const fitted = hasLine ? 'both' : isCables ? 'offset' : 'bandwidth';
  const spreadM2 = dot(
    shares,
    distancesM.map((m) => (m - meanM) ** 2),
  );
  // How much each point's cycles count towards the slope.
  const leverages = shares.map((share, k) =>
    fitted === 'both'
      ? (share * (distancesM[k] - meanM)) / spreadM2
      : fitted === 'offset'
        ? 0
        : share / (meanM + (statedOffsetM ?? 0)),
  );
  const cyclesPerM = fitted === 'offset' ? statedPerM : dot(leverages, cycles);
  const offsetM = fitted === 'bandwidth' ? statedOffsetM : meanCycles / cyclesPerM - meanM;
  const residualsM = cycles.map((own, k) => own / cyclesPerM - (offsetM ?? 0) - distancesM[k]);

  // Residuals beyond their errors come from multipath or a poor ramp, which disturb a reading as they did each point.
  const freedom = points.length - (fitted === 'both' ? 2 : 1);
  const chiSquared = dot(
    weights,
    residualsM.map((m) => m * m),
  );
  const excessM2 = freedom > 0 ? (Math.max(0, chiSquared / freedom - 1) * points.length) / sum(weights) : 0;
  const errorOf = (factors: readonly number[], distanceErrorM?: number): CalibrationError => ({
    tapeSdM: Math.hypot(...factors.map((factor, k) => factor * tapeSdOf(points[k], distanceErrorM))),
    pointsSdM: Math.sqrt(sum(factors.map((factor, k) => factor ** 2 * (noisesM[k] ** 2 + excessM2)))),
  });
  const factorsAt = (rangeM: number): number[] => shares.map((share, k) => share + leverages[k] * (rangeM - meanM));
  const sdOf = (factors: readonly number[]): number => Math.hypot(...Object.values(errorOf(factors)));
  const bandwidthHz = (LIGHT_MPS / 2) * cyclesPerM;
  return {
    bandwidthHz,
    offsetM,
    nonlinearity: farthest.nonlinearity,
    fitted,
    bandwidthSdHz: bandwidthHz * sdOf(leverages),
    offsetSdM: fitted === 'bandwidth' ? 0 : sdOf(factorsAt(0)),
    residualsM,
    errorAt(rangeM: number, distanceErrorM?: number): CalibrationError {
      const { tapeSdM, pointsSdM } = errorOf(factorsAt(rangeM), distanceErrorM);
      return { tapeSdM, pointsSdM: Math.sqrt(pointsSdM ** 2 + excessM2) };
    },
  };
}
