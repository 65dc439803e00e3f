import { LineFit, median } from '../../dsp/statistics.js';
import { DEGREE_RAD } from '../../model/units.js';
import type { RoadSpeed } from './road-speed.js';
import type { TrajectoryPoint } from './trajectory.js';

const LEAST_POINTS = 5;
/** A path is straight if it strays from its line by under this share of its length. */
const MOST_STRAY_SHARE = 0.1;
/** The Doppler shift is corrected where the target goes at least this much along the line of sight. */
const LEAST_COSINE = 0.5;

/**
 * The speed of what goes in a straight line, from measured directions: v = Doppler velocity / cos(azimuth − heading). Where it only
 * ever crosses the line of sight, the speed is that of its positions.
 */
export function speedOnCourse(all: readonly TrajectoryPoint[]): RoadSpeed | undefined {
  const points = all.filter(({ rangeM, azimuthSdDeg }) => rangeM !== undefined && azimuthSdDeg !== undefined);
  if (points.length < LEAST_POINTS) return undefined;
  const [across, ahead] = [Math.sin, Math.cos].map((part) => {
    const fit = new LineFit();
    for (const { timeS, rangeM = 0, azimuthDeg = 0 } of points) fit.add(timeS, rangeM * part(azimuthDeg * DEGREE_RAD));
    return fit;
  });
  const [placesMps, headingRad] = [Math.hypot(across.slope, ahead.slope), Math.atan2(across.slope, ahead.slope)];
  const lengthM = placesMps * (points[points.length - 1].timeS - points[0].timeS);
  if (Math.hypot(across.residualSd, ahead.residualSd) > MOST_STRAY_SHARE * lengthM) return undefined;
  const speedsMps = points.flatMap(({ velocityMps, azimuthDeg = 0 }) => {
    const cosine = Math.cos(azimuthDeg * DEGREE_RAD - headingRad);
    return Math.abs(cosine) > LEAST_COSINE ? velocityMps / cosine : [];
  });
  const mps = speedsMps.length >= LEAST_POINTS ? median(speedsMps) : placesMps;
  const isAway = points.filter(({ velocityMps }) => velocityMps > 0).length >= points.length / 2;
  return {
    velocityMps: isAway ? mps : -mps,
    sdMps: Math.max(Math.abs(mps - placesMps), Math.hypot(across.slopeSd, ahead.slopeSd)),
  };
}
