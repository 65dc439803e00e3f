import { mean, median } from '../../dsp/statistics.js';
import type { Pass } from '../../model/pass.js';
import { abeamEndOf, rangeRateOf, trendOf } from './road-speed.js';
import type { Trajectory } from './trajectory.js';

// What a whole trajectory says of itself: whether it was an object, and which way that went.

/** A track that is both briefer and fainter than this is more likely a glint of something far off than an object. */
const [LEAST_DURATION_S, SURE_SNR_DB] = [{ withRange: 0.5, without: 1 }, 25];
/** In CW, nothing goes on for this long with its speed within this share, and its echo within this much. A tone does. */
const [STEADY_S, STEADY_SHARE, STEADY_DB] = [0.2, 0.003, 3];
/** What is no faster than a limb, and goes no farther than one can, goes nowhere. */
const [LIMB_MPS, LIMB_M] = [3, 1.5];
/** An object's range changes as its Doppler says, over a second or so, to within this factor. That of foliage or a ghost does not. */
const [RANGE_RATE_FACTOR, RANGE_RATE_S] = [1.5, 1];
/** A line that has held for this long is no vehicle's lead, even in a vehicle's spray. */
const TONE_S = 2;

/** Whether it went somewhere, and lasted or was loud enough to be sure of. */
export function isObject(trajectory: Trajectory): boolean {
  const { approach, hasRange, durationS, loudest } = trajectory;
  if (approach) return true;
  const isBrief = durationS < LEAST_DURATION_S[hasRange ? 'withRange' : 'without'];
  return (!isBrief || (loudest.snrDb ?? 0) >= SURE_SNR_DB) && travels(trajectory);
}

function travels(trajectory: Trajectory): boolean {
  const { hasRange, points, durationS } = trajectory;
  const speeds = points.map(({ velocityMps }) => Math.abs(velocityMps));
  const mps = median(speeds);
  if (hasRange) return Math.abs(Math.log(rangeRateOf(points, RANGE_RATE_S) / mps)) < Math.log(RANGE_RATE_FACTOR);
  if (mps < LIMB_MPS && Math.abs(mean(points.map(({ velocityMps }) => velocityMps))) * durationS < LIMB_M) return false;
  return durationS < STEADY_S || !isSteady(trajectory);
}

function isSteady({ points }: Trajectory): boolean {
  const speeds = points.map(({ velocityMps }) => Math.abs(velocityMps));
  const mps = median(speeds);
  if (median(speeds.map((one) => Math.abs(one / mps - 1))) > STEADY_SHARE) return false;
  const third = Math.ceil(points.length / 3);
  const levelsDb = [0, (points.length - third) >> 1, points.length - third].map((from) =>
    median(points.slice(from, from + third).map(({ snrDb = 0 }) => snrDb)),
  );
  return Math.max(...levelsDb) - Math.min(...levelsDb) < STEADY_DB;
}

export const isTone = (trajectory: Trajectory): boolean =>
  !trajectory.hasRange && trajectory.durationS > TONE_S && isSteady(trajectory);

/** What comes toward the radar is abeam, and loudest, at its end. */
export function directionFromEcho(trajectory: Trajectory): Pass['direction'] {
  const end = abeamEndOf(trajectory);
  if (end) return end === 'last' ? 'toward' : 'away';
  return trendOf(trajectory);
}
