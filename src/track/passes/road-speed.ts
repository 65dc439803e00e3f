import { mean, median, variance } from '../../dsp/statistics.js';
import type { Trajectory, TrajectoryPoint } from './trajectory.js';

// A vehicle that goes by at a distance d with speed v shows v cos θ, where sin θ = d / R. In CW, which has no range,
// cos θ = (t − t₀) / √((t − t₀)² + (d / v)²). Against time that is an S-curve through zero, and v is its flat part.

/** Only points that are bent by less than this are corrected, so a wrong geometry cannot add more than a tenth. */
const LEAST_COSINE = 0.9;
/** A geometry is believed if it leaves under this share of the error that a constant speed leaves. */
const MOST_ERROR_SHARE = 0.6;
/** A vehicle is abeam within this time of when its echo is loudest. */
const ABEAM_WITHIN_S = 1.5;
/** A speed under this share of the usual one is off the flat part. */
const FLAT_SHARE = 0.8;
/** An echo that grows or fades by this much shows which way it went. */
const TREND_DB = 6;
const NEAR_SHARE = 1 / 3;
/** Taken over this long, a range rate is within this share, although the echo wanders over its body. */
const [RANGE_RATE_S, RANGE_RATE_SHARE] = [3, 0.03];
const MOST_FITTED_POINTS = 64;
/** The standard deviation of a normal error over the median of its size. */
const SD_PER_MEDIAN = 1.48;

export interface RoadSpeed {
  /** Signed as the greater part of the trajectory is. */
  readonly velocityMps: number;
  readonly sdMps: number;
}

const speedOf = ({ velocityMps }: TrajectoryPoint): number => Math.abs(velocityMps);

/** The points at about its usual speed. */
export function flatPartOf({ points }: Trajectory): TrajectoryPoint[] {
  const speeds = points.map(speedOf).sort((a, b) => a - b);
  const usualMps = speeds[Math.floor(0.75 * speeds.length)];
  return points.filter((point) => speedOf(point) >= FLAT_SHARE * usualMps);
}

/** The end at which a trajectory shows its own S-curve: where it is loudest, its speed falls toward zero. */
export function abeamEndOf(trajectory: Trajectory): 'first' | 'last' | undefined {
  if (trajectory.approach) return trajectory.approach.direction === 'toward' ? 'last' : 'first';
  const flat = flatPartOf(trajectory);
  const leastMps = Math.min(...flat.map(speedOf));
  const { timeS: loudS } = trajectory.loudest;
  const bent = trajectory.points.filter(
    (point) => speedOf(point) < leastMps && Math.abs(point.timeS - loudS) < ABEAM_WITHIN_S,
  );
  if (bent.length === 0) return undefined;
  return median(bent.map(({ timeS }) => timeS)) < median(flat.map(({ timeS }) => timeS)) ? 'first' : 'last';
}

/** Which way it went, if its echo grew or faded enough to say. */
export function trendOf(trajectory: Trajectory): 'toward' | 'away' | undefined {
  const levelsDb = flatPartOf(trajectory).map(({ snrDb = 0 }) => snrDb);
  const third = Math.ceil(levelsDb.length / 3);
  const riseDb = median(levelsDb.slice(-third)) - median(levelsDb.slice(0, third));
  return Math.abs(riseDb) > TREND_DB ? (riseDb > 0 ? 'toward' : 'away') : undefined;
}

/** The speed along the road, from the geometry that fits best by least absolute error. */
export function roadSpeedOf(trajectory: Trajectory): RoadSpeed {
  const flat = flatPartOf(trajectory);
  const stride = Math.ceil(trajectory.points.length / MOST_FITTED_POINTS);
  const points = trajectory.points.filter((_, k) => k % stride === 0);
  const errorOf = (mps: number, cosines: readonly number[]): number =>
    mean(points.map((point, k) => Math.abs(speedOf(point) - mps * cosines[k])));

  // Where no geometry fits, the farther points are still the less bent.
  const nearM = NEAR_SHARE * Math.max(...flat.map(({ rangeM = 0 }) => rangeM));
  let best = { fitted: flat.filter(({ rangeM = 0 }) => rangeM >= nearM), cosineOf: (_: TrajectoryPoint): number => 1 };
  const speedsOf = ({ fitted, cosineOf }: typeof best): number[] => fitted.map((one) => speedOf(one) / cosineOf(one));
  let least = MOST_ERROR_SHARE * errorOf(median(speedsOf(best)), points.map(best.cosineOf));
  for (const cosineOf of geometriesOf(trajectory)) {
    const cosines = points.map(cosineOf);
    const tried = { fitted: points.filter((_, k) => cosines[k] > LEAST_COSINE), cosineOf };
    const error = tried.fitted.length >= 3 ? errorOf(median(speedsOf(tried)), cosines) : Infinity;
    if (error < least) [least, best] = [error, tried];
  }
  const speeds = speedsOf(best);
  const dopplerMps = median(speeds);
  const scatterMps = SD_PER_MEDIAN * median(speeds.map((one) => Math.abs(one - dopplerMps)));
  // A long body's Doppler jumps whenever the two ramps show different parts of it, and its range rate says which level
  // is the true one. That rests on the stated bandwidth, so it is believed only within the Doppler's own scatter.
  const rateMps = rangeRateOf(best.fitted, RANGE_RATE_S, best.cosineOf);
  const agreeing = speeds.filter((one) => Math.abs(one / rateMps - 1) < RANGE_RATE_SHARE);
  const isBelieved = Math.abs(rateMps - dopplerMps) < 3 * Math.sqrt(variance(speeds));
  const mps = isBelieved ? median([rateMps, ...agreeing]) : dopplerMps;
  const isAway = flat.filter(({ velocityMps }) => velocityMps > 0).length >= flat.length / 2;
  return {
    velocityMps: isAway ? mps : -mps,
    sdMps: Math.max(scatterMps, median(flat.map(({ velocitySdMps }) => velocitySdMps))),
  };
}

/** The median speed along the road between points that lie up to `spanS` apart. It is NaN where there are none. */
export function rangeRateOf(
  points: readonly TrajectoryPoint[],
  spanS: number,
  cosineOf: (point: TrajectoryPoint) => number = (): number => 1,
): number {
  const alongM = (point: TrajectoryPoint): number => (point.rangeM ?? Number.NaN) * cosineOf(point);
  const apartS = Math.min(spanS, (points[points.length - 1].timeS - points[0].timeS) / 2);
  return median(
    points.flatMap((point) => {
      const later = points.find(({ timeS }) => timeS > point.timeS + apartS);
      return later ? Math.abs(alongM(later) - alongM(point)) / (later.timeS - point.timeS) : [];
    }),
  );
}

/** Each gives the cosine at a point, for one way of going by. */
function* geometriesOf({
  nearestRangeM,
  loudest,
  approach,
}: Trajectory): Generator<(point: TrajectoryPoint) => number> {
  if (nearestRangeM !== undefined) {
    // A long vehicle's nearest corner is nearer than the path of its middle.
    for (let offsetM = 1.3 * nearestRangeM; offsetM > nearestRangeM / 8; offsetM /= 1.05)
      yield ({ rangeM = 0 }): number => Math.sqrt(Math.max(0, 1 - (offsetM / rangeM) ** 2));
    return;
  }
  const [nearS, withinS] = approach ? [approach.timeS, ABEAM_WITHIN_S / 3] : [loudest.timeS, ABEAM_WITHIN_S];
  for (let abeamS = nearS - withinS; abeamS < nearS + withinS; abeamS += withinS / 15)
    for (let kneeS = 0.1; kneeS < 3; kneeS *= 1.25)
      yield ({ timeS }): number => Math.abs(timeS - abeamS) / Math.hypot(timeS - abeamS, kneeS);
}
