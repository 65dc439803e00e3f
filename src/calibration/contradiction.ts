import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration, RangePoint } from './calibration.js';
import { DEFAULT_DISTANCE_ERROR_M, rangeCorrectionOf } from './range-fit.js';

/** The usual errors of a stated bandwidth, as a share, and of an offset and of multipath, as shares of the resolution. */
const [SCALE_SD, OFFSET_SD_BINS, MULTIPATH_SD_BINS] = [0.08, 0.5, 0.02];
/** In chi-squared. Leaving a point out must gain the first figure, and the second more than leaving out any other. */
const [LEAST_GAIN, LEAST_LEAD] = [16, 4];

/** How unlikely these points are from one radar, as chi-squared. Two points always fit a line, so the line is judged too. */
function misfitOf(calibration: Calibration): number {
  const { setup, points, statedOffsetM = 0 } = calibration;
  const fit = rangeCorrectionOf(calibration);
  if (!fit) return 0;
  const binM = rangeResolutionM(setup);
  const scale = (fit.bandwidthHz / setup.bandwidthHz - 1) / SCALE_SD;
  // Cables only ever add to a range, so a negative offset is far less likely.
  const offsetM = (fit.offsetM ?? statedOffsetM) - statedOffsetM;
  const offset = offsetM / (offsetM > 0 ? OFFSET_SD_BINS : OFFSET_SD_BINS / 4) / binM;
  const residuals = fit.residualsM.map(
    (residualM, k) =>
      residualM / Math.hypot(MULTIPATH_SD_BINS * binM, points[k].quality?.distanceErrorM ?? DEFAULT_DISTANCE_ERROR_M),
  );
  return Math.hypot(scale, offset, ...residuals) ** 2;
}

/** The one point without which the others agree, if there is such a one. */
export function contradictedPoint(calibration: Calibration): RangePoint | undefined {
  const { points } = calibration;
  if (points.length < 2) return undefined;
  const [best, next] = points
    .map((point) => ({
      point,
      misfit: misfitOf({ ...calibration, points: points.filter((other) => other !== point) }),
    }))
    .sort((a, b) => a.misfit - b.misfit);
  return misfitOf(calibration) > best.misfit + LEAST_GAIN && next.misfit > best.misfit + LEAST_LEAD
    ? best.point
    : undefined;
}
