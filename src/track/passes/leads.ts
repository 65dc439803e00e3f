import type { ClosestApproach } from '../../model/detection.js';
import type { Spray, Trajectory, TrajectoryPoint } from './trajectory.js';

// In CW, a vehicle is counted where it draws level. The trajectory that leads into that moment, or out of it, gives its speed.

/** A vehicle shows its own speed within this time of drawing level. */
export const LEAD_S = 1;
/** It is faster than this, and a walker beside it is not. */
const LEAST_MPS = 3;
/** Nobody runs faster than this for long. */
const RUNNER_MPS = 7;
/** A vehicle's panels and wheels each show their own speed within this distance of the radar. */
const SPRAY_M = 12;

export const isInSpray = (point: TrajectoryPoint, { timeS, reachS }: Spray): boolean =>
  Math.abs(point.timeS - timeS) < reachS;

export function sprayOf(approach: ClosestApproach, lead: readonly TrajectoryPoint[]): Spray {
  const mps = Math.max(LEAST_MPS, ...lead.map(({ velocityMps }) => Math.abs(velocityMps)));
  return { ...approach, reachS: Math.min(2 * LEAD_S, Math.max(LEAD_S, SPRAY_M / mps)) };
}

/** The points of a trajectory that could be a vehicle's, on its way into this moment or out of it. */
export function leadingPoints(
  { points }: Trajectory,
  { timeS, direction }: ClosestApproach,
  isSigned: boolean,
): TrajectoryPoint[] {
  const side = direction === 'toward' ? -1 : 1;
  return points.filter((point) => {
    const apartS = side * (point.timeS - timeS);
    return apartS > 0 && apartS < LEAD_S && (isSigned ? side : 1) * point.velocityMps > LEAST_MPS;
  });
}

/** The body is louder than its wheels and than any distant vehicle, and faster than the stubs that its panels leave. */
export function weightOfLead(points: readonly TrajectoryPoint[]): number {
  return points.reduce((sum, { snrDb = 0, velocityMps }) => sum + Math.abs(velocityMps) * 10 ** (snrDb / 40), 0);
}

/** Whether a track was among a vehicle's own speeds as it drew level. It may well have come out on another line. */
export function crosses({ points }: Trajectory, { timeS, direction }: ClosestApproach, isSigned: boolean): boolean {
  const sign = isSigned && direction === 'toward' ? -1 : 1;
  return points.some((point) => Math.abs(point.timeS - timeS) < LEAD_S && sign * point.velocityMps > LEAST_MPS);
}

/** A runner's limbs fill the same speeds as a vehicle's panels, and fade in and out, but the runner's own speed holds. */
export function runsThrough({ points, first, last }: Trajectory, { timeS }: ClosestApproach): boolean {
  if (first.timeS > timeS - LEAD_S / 2 || last.timeS < timeS + LEAD_S / 2) return false;
  const speeds = points
    .filter((point) => Math.abs(point.timeS - timeS) < LEAD_S / 2)
    .map(({ velocityMps }) => Math.abs(velocityMps));
  return Math.max(...speeds) < Math.min(RUNNER_MPS, 2 * Math.min(...speeds));
}
