import { median } from '../../dsp/statistics.js';
import { nearestInTime } from '../../dsp/thinned-list.js';
import type { ClosestApproach } from '../../model/detection.js';
import { WHEEL_TOP } from '../../model/detection.js';
import { abeamEndOf, flatPartOf, trendOf } from './road-speed.js';
import type { Trajectory, TrajectoryPoint } from './trajectory.js';

// Track-to-track association: which trajectories are pieces of one object, and which are only its by-products.

/** A distant vehicle fades for up to this long. In CW, the spray of a slow one nearby masks it for longer. */
const [LONGEST_FADE_S, LONGEST_MASKING_S] = [3, 8];
/** A briefer trajectory says too little of whose it is. */
const LEAST_PIECE_S = 0.2;
/** Nobody follows more closely than this, so what does is another part of the same body. */
const [LEAST_HEADWAY_S, LEAST_HEADWAY_M] = [0.6, 0.5];
/** One track may end on a vehicle's back and the next begin on its front, and each is extrapolated. */
const HANDOVER_BODIES = 1.5;
/** Two pieces of one object agree in speed within this much and this share, and what gentle braking changes in the gap. */
const [SPEED_SLACK_MPS, SPEED_SLACK_SHARE, BRAKING_MPS2] = [0.3, 0.06, 0.4];
/** The parts of a body that is going by are seen at different angles, and differ in speed by this share. */
const BODY_SHARE = 0.25;
/** A by-product is there only while its source is, for at least this share of its life. */
const TOGETHER_SHARE = 0.7;
/** In CW, a wheel or a second bounce holds a line for less than this, unless it is at a multiple of the body's speed. */
const BY_PRODUCT_S = 2;
/** A vehicle's front and back are abeam within this time of each other. */
const STUB_S = 1;
/** A faint echo from a vehicle far along the road is at least this much under its loudest, and from no farther than this. */
const [FAR_DB, FARTHEST_M] = [8, 150];

const usualMps = (trajectory: Trajectory): number =>
  median(flatPartOf(trajectory).map(({ velocityMps }) => Math.abs(velocityMps)));

/** For how long after its end another trajectory may continue this one. */
export function longestGapS(trajectory: Trajectory): number {
  return trajectory.hasRange || abeamEndOf(trajectory) === 'last' ? LONGEST_FADE_S : LONGEST_MASKING_S;
}

/** Whether two trajectories are pieces of one object. `later` began after `earlier`, and if it `isOpen` may yet show an S-curve. */
export function isOneObject(earlier: Trajectory, later: Trajectory, isOpen = false): boolean {
  const gapS = later.first.timeS - earlier.last.timeS;
  if (earlier.hasRange !== later.hasRange || gapS > longestGapS(earlier)) return false;
  if (earlier.approach && later.approach) return false;
  if (Math.min(earlier.durationS, later.durationS) < LEAST_PIECE_S) return false;
  if (comesAndGoes(earlier, later, gapS)) return true;
  return earlier.hasRange ? sharesPath(earlier, later, gapS) : sharesCurve(earlier, later, gapS, isOpen);
}

/** A wide beam sees a vehicle on both sides of the moment at which it is abeam. */
function comesAndGoes(earlier: Trajectory, later: Trajectory, gapS: number): boolean {
  return (
    gapS > -LEAST_HEADWAY_S &&
    gapS < STUB_S &&
    apartM(earlier.last, later.first) < bodyM(0) + Math.abs(gapS) * usualMps(earlier) &&
    abeamEndOf(earlier) === 'last' &&
    abeamEndOf(later) === 'first' &&
    isSameVelocity(usualMps(earlier), usualMps(later), 0, SPEED_SLACK_SHARE / 2)
  );
}

/** Whether something holds for most of the time in which both were seen. */
function mostly(a: Trajectory, b: Trajectory, holds: (a: TrajectoryPoint, b: TrajectoryPoint) => boolean): boolean {
  const pairs = pairsOf(a, b);
  return pairs.filter((pair) => holds(...pair)).length > TOGETHER_SHARE * pairs.length;
}

const apartM = (a: TrajectoryPoint, b: TrajectoryPoint): number => Math.abs((a.rangeM ?? 0) - (b.rangeM ?? 0));
const bodyM = (speedMps: number): number => LEAST_HEADWAY_M + LEAST_HEADWAY_S * speedMps;

function isSameVelocity(a: number, b: number, gapS: number, share = SPEED_SLACK_SHARE): boolean {
  return Math.abs(a - b) < SPEED_SLACK_MPS + share * Math.abs(a) + BRAKING_MPS2 * Math.max(0, gapS);
}

function sharesPath(earlier: Trajectory, later: Trajectory, gapS: number): boolean {
  const speedMps = Math.min(usualMps(earlier), usualMps(later));
  if (gapS < -LEAST_HEADWAY_S)
    return (
      mostly(later, earlier, (a, b) => apartM(a, b) < bodyM(speedMps) && a.velocityMps * b.velocityMps > 0) ||
      endsOn(earlier, later) ||
      endsOn(later, earlier)
    );
  const [before, after] = [earlier.lineAt('last'), later.lineAt('first')];
  const meetS = earlier.last.timeS + gapS / 2;
  return (
    Math.abs(after.rangeAt(meetS) - before.rangeAt(meetS)) < HANDOVER_BODIES * bodyM(speedMps) &&
    isSameVelocity(before.velocityMps, after.velocityMps, gapS, gapS < LEAST_HEADWAY_S ? 2 * BODY_SHARE : BODY_SHARE)
  );
}

/** Where vehicles meet, a track can be led astray and come to rest on one that has a track already. The two then merge. */
function endsOn({ last }: Trajectory, other: Trajectory): boolean {
  const beside = nearestInTime(other.points, last.timeS);
  return (
    other.last.timeS > last.timeS &&
    apartM(last, beside) < bodyM(Math.abs(last.velocityMps)) &&
    isSameVelocity(last.velocityMps, beside.velocityMps, 0, BODY_SHARE)
  );
}

/** Two vehicles at one speed share a line while they are far away, but each has its own S-curve. */
function sharesCurve(earlier: Trajectory, later: Trajectory, gapS: number, isOpen: boolean): boolean {
  const [earlierEnd, laterEnd] = [abeamEndOf(earlier), abeamEndOf(later)];
  const sameSide = earlier.last.velocityMps * later.first.velocityMps > 0;
  // A track may be lost where its S-curve is steepest, which leaves the rest of the curve as a stub.
  const isNoSlower = (line: Trajectory, end: 'first' | 'last', stub: Trajectory): boolean =>
    sameSide && Math.abs(line.lineAt(end).velocityMps) > (1 - BODY_SHARE / 2) * usualMps(stub);
  if (
    !earlierEnd &&
    laterEnd !== 'first' &&
    isStubOf(later, earlier) &&
    isNoSlower(earlier, 'last', later) &&
    later.loudest.timeS > earlier.loudest.timeS
  )
    return true;
  if (
    !laterEnd &&
    earlierEnd !== 'last' &&
    isStubOf(earlier, later) &&
    isNoSlower(later, 'first', earlier) &&
    earlier.loudest.timeS < later.loudest.timeS
  )
    return true;
  if (gapS < -LEAST_HEADWAY_S)
    return (
      !(earlierEnd && laterEnd) && mostly(later, earlier, (a, b) => isSameVelocity(a.velocityMps, b.velocityMps, 0))
    );
  if (earlierEnd === 'last' || laterEnd === 'first' || (earlierEnd && laterEnd)) return false;
  if ((earlier.approach && trendOf(later) === 'toward') || (later.approach && trendOf(earlier) === 'away'))
    return false;
  // A narrow beam shows no S-curves, and then a long gap more likely parts two vehicles.
  if (gapS > LONGEST_FADE_S && !earlierEnd && !laterEnd && !isOpen) return false;
  const isBent = (one: Trajectory): boolean => one.durationS < BY_PRODUCT_S && abeamEndOf(one) !== undefined;
  const share = isBent(earlier) || isBent(later) ? BODY_SHARE : SPEED_SLACK_SHARE;
  const [before, after] = [earlier.lineAt('last'), later.lineAt('first')];
  return isSameVelocity(before.velocityMps, after.velocityMps, Math.min(gapS, LONGEST_FADE_S), share);
}

/** Whether a trajectory is a wheel, a harmonic or a second bounce of another. */
export function isByProduct(part: Trajectory, whole: Trajectory): boolean {
  if (part.approach || part.hasRange !== whole.hasRange) return false;
  if (whole.approach && isFarPartOf(part, whole, whole.approach)) return true;
  if (whole.durationS < part.durationS) return false;
  const mps = usualMps(whole);
  if (isStubOf(part, whole)) return true;
  const isMeanwhile = part.first.timeS > whole.first.timeS - STUB_S && part.last.timeS < whole.last.timeS + STUB_S;
  if (isMeanwhile && part.durationS < STUB_S / 2 && usualMps(part) < WHEEL_TOP * mps) return true;
  if (!part.hasRange && abeamEndOf(part)) return false;
  const isMultiple = (value = 0, base = 0, order: number): boolean =>
    Math.abs(Math.abs(value / base) - order) < order * SPEED_SLACK_SHARE;
  const explained = pairsOf(part, whole).filter(([own, source]) => {
    if ((own.snrDb ?? 0) > (source.snrDb ?? 0)) return false;
    const isHarmonic = [2, 3].some(
      (order) =>
        isMultiple(own.velocityMps, source.velocityMps, order) &&
        (!part.hasRange || isMultiple(own.rangeM, source.rangeM, order)),
    );
    const isOnBody = part.hasRange ? apartM(own, source) < bodyM(mps) : part.durationS < BY_PRODUCT_S;
    return isHarmonic || (isOnBody && Math.abs(own.velocityMps) < WHEEL_TOP * mps);
  });
  return explained.length > TOGETHER_SHARE * part.points.length;
}

/** Whether it is a faint stretch of the way of a vehicle that drew level, which may have changed its speed since. */
function isFarPartOf(part: Trajectory, vehicle: Trajectory, { timeS, direction }: ClosestApproach): boolean {
  const side = direction === 'toward' ? -1 : 1;
  const [own, other] = [vehicle, part].map((one) => median(flatPartOf(one).map(({ velocityMps }) => velocityMps)));
  return (
    [part.first, part.last].every((end) => side * (end.timeS - timeS) > 0) &&
    Math.abs((part.loudest.timeS - timeS) * own) < FARTHEST_M &&
    (part.loudest.snrDb ?? 0) < (vehicle.loudest.snrDb ?? 0) - FAR_DB &&
    isSameVelocity(own, other, 0, BODY_SHARE)
  );
}

/** A body that is abeam has parts at every speed, and any of them may be tracked for a moment. */
function isStubOf({ first, last, durationS }: Trajectory, whole: Trajectory): boolean {
  if (durationS > STUB_S || durationS > whole.durationS) return false;
  const { timeS: loudS } = whole.loudest;
  const end = loudS - whole.first.timeS < whole.last.timeS - loudS ? 'first' : 'last';
  const isBeside = (point: TrajectoryPoint): boolean =>
    Math.abs(point.timeS - whole[end].timeS) < STUB_S + LEAST_HEADWAY_S &&
    apartM(point, whole[end]) < 2 * bodyM(usualMps(whole));
  return isBeside(first) && isBeside(last);
}

/** The points of one trajectory that lie within the other's life, each with the other's point of that time. */
function pairsOf(one: Trajectory, other: Trajectory): [own: TrajectoryPoint, other: TrajectoryPoint][] {
  return one.points
    .filter(({ timeS }) => timeS >= other.first.timeS && timeS <= other.last.timeS)
    .map((point) => [point, nearestInTime(other.points, point.timeS)]);
}
