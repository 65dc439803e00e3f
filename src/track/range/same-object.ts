import { isMover, LONGEST_COAST_S, MOVING_MPS } from '../../model/detection.js';
import { jointSd } from '../../model/kinematics.js';
import { toDb } from '../../model/units.js';
import { CONFIRM_SCORE } from '../score.js';
import type { Tracked } from '../tracker.js';
import type { Mover } from './mover.js';
import type { RangeTrack } from './range-track.js';

// One object can give several tracks: its parts, its second bounce, and the reflector that it was before it moved off.

type RangeTracked = Tracked<RangeTrack>;

const LOST_AFTER_MISSES = 3;
/** Two tracks at one speed are one object within this many bins: for points, and for bodies beyond their extents. */
const [POINT_REACH_BINS, BODY_REACH_BINS] = [0.5, 2];
/** The parts of one body differ in speed by up to this share. */
const SPEED_SLACK_SHARE = 0.25;
/** Vehicles keep at least this far apart in time, so what is nearer at the same speed is one vehicle. */
const HEADWAY_S = 0.4;
/** A harmonic or a second bounce is this much weaker than an equal target at its range, and within this share of a multiple. */
const [MULTIPLE_UNDER_DB, MULTIPLE_RANGE_SHARE] = [10, 0.2];
/** What has only just begun to move is slower than this. Anything faster is passing by. */
const MOST_LEAVING_MPS = 1.5;
/** A mover's filter takes up to this long to show that it has stopped. */
const STOPPING_S = 2;

/** The tones of a fainter point are pulled by the clutter under them, and are lost at the next fade. Its centroid is not. */
const CLEAR_POINT_DB = 20;

const isLost = ({ misses }: RangeTracked): boolean => misses >= LOST_AFTER_MISSES;
const binMOf = ({ state }: RangeTracked): number => state.seen.sensor.resolution.rangeM;

/** Whether a tentative mover may be only a side of another track's object, so that it must wait to be confirmed. */
export function mayBePartOf(track: RangeTracked, other: RangeTracked): boolean {
  const [own, whole] = [track.state.target, other.state.target];
  if (own.kind === 'reflector' || track.state.seen.kind === 'plot') return false;
  if (whole.kind === 'reflector') {
    // With one ramp blind, a reflector that sways looks like any mover whose other beat lies on it.
    const { status, sensor } = track.state.seen;
    const beatM =
      own.estimate.rangeM + (binMOf(track) * Math.abs(own.estimate.velocityMps)) / sensor.resolution.velocityMps;
    if (status === 'blind' && !isLost(other) && Math.abs(beatM - whole.estimate.rangeM) < binMOf(track)) return true;
    // What moves off stays in the mean sweep for a moment, and must not be shown twice meanwhile.
    const isThere = [track.state.firstM, own.estimate.rangeM].every(
      (m) => Math.abs(m - whole.estimate.rangeM) < binMOf(track),
    );
    return isThere && !isLost(other) && Math.abs(own.estimate.velocityMps) < MOST_LEAVING_MPS;
  }
  return mayBeGlintOf(own, other);
}

/** A harmonic, or an echo that has bounced to and fro, has a whole multiple of both the range and the speed of its source. */
export function isMultipleOf(track: RangeTracked, loud: RangeTracked): boolean {
  const [own, source] = [track.state.target, loud.state.target];
  if (own.kind !== 'extended' || source.kind === 'reflector' || source.score.overNoise < CONFIRM_SCORE / 2)
    return false;
  const ratio = own.estimate.rangeM / source.estimate.rangeM;
  const order = Math.round(ratio);
  if (order < 2 || Math.abs(ratio / order - 1) > MULTIPLE_RANGE_SHARE) return false;
  // Such a faint track knows its speed only roughly, so it is enough that it goes the same way.
  return (
    own.estimate.velocityMps / source.estimate.velocityMps > 0.5 &&
    own.history.levelDb < source.history.levelDb - toDb(order ** 4) - MULTIPLE_UNDER_DB
  );
}

/** A point takes over from a centroid, since it is measured far better. It must first outlast a glint. */
function mayBeGlintOf(point: Mover, body: RangeTracked): boolean {
  const { target, seen } = body.state;
  if (point.kind !== 'point' || !point.motion.isYoung || target.kind === 'reflector') return false;
  if (!body.confirmed || seen.kind !== 'extended' || seen.status !== 'clear' || isLost(body)) return false;
  // It lies on its body and has the same Doppler shift. Anything else is no reason to wait.
  const [own, other] = [point.motion.prediction, target.motion.prediction];
  return (
    Math.abs(own.rangeM - other.rangeM) < BODY_REACH_BINS * seen.extentM &&
    Math.abs(own.velocityMps - other.velocityMps) < POINT_REACH_BINS * seen.sensor.resolution.velocityMps
  );
}

/** Of two confirmed tracks of one object, the one to keep. It takes over what the other knew. */
export function survivorOf(older: RangeTracked, younger: RangeTracked): RangeTracked | undefined {
  if (!older.confirmed || !younger.confirmed) return undefined;
  const [first, second] = [older.state.target, younger.state.target];
  let survivor: RangeTracked | undefined;
  if (first.kind === 'reflector')
    survivor = second.kind !== 'reflector' && hasLeft(older, younger) ? younger : undefined;
  else if (second.kind === 'reflector') survivor = hasStopped(older, first, younger) ? younger : undefined;
  // A module or the pulse detector has already told apart what it reports at one time.
  else if (older.state.seen.kind === 'plot' && older.misses + younger.misses === 0) return undefined;
  else if (isOneMover(first, second, binMOf(older)) && !older.state.isApartFrom(younger.state))
    survivor = rankOf(younger, second) > rankOf(older, first) ? younger : older;
  survivor?.state.absorb((survivor === older ? younger : older).state);
  return survivor;
}

/** Whether a mover began where a reflector went missing, and at that time. */
function hasLeft(reflector: RangeTracked, mover: RangeTracked): boolean {
  const beganThere = Math.abs(mover.state.firstM - reflector.state.seen.rangeM) < BODY_REACH_BINS * binMOf(mover);
  return isLost(reflector) && beganThere && Math.abs(mover.firstS - reflector.lastS) < LONGEST_COAST_S;
}

/** Whether a new reflector stands where a mover has come to rest. The velocity of a body is often too uncertain to tell. */
function hasStopped(track: RangeTracked, mover: Mover, reflector: RangeTracked): boolean {
  const { rangeM, velocityMps, velocitySdMps } = mover.estimate;
  const isSure = mover.kind === 'point' || track.misses > 0 || velocitySdMps < MOVING_MPS;
  const isAtRest = !track.state.isMoving(track) || (isSure && Math.abs(velocityMps) < MOVING_MPS);
  const isNew = reflector.timeS - reflector.firstS < STOPPING_S;
  return isAtRest && isNew && Math.abs(rangeM - reflector.state.seen.rangeM) < binMOf(track);
}

function isOneMover(a: Mover, b: Mover, binM: number): boolean {
  const [one, other] = [a.estimate, b.estimate];
  if (one.velocityMps * other.velocityMps < 0 && isMover(one) && isMover(other)) return false;
  const slackMps = SPEED_SLACK_SHARE * Math.abs(one.velocityMps) + 3 * jointSd(one.velocitySdMps, other.velocitySdMps);
  if (Math.abs(one.velocityMps - other.velocityMps) > slackMps) return false;
  const reachM =
    a.kind === 'point' && b.kind === 'point'
      ? POINT_REACH_BINS * binM
      : BODY_REACH_BINS * (binM + (a.extentM ?? 0) + (b.extentM ?? 0)) + HEADWAY_S * Math.abs(one.velocityMps);
  return Math.abs(one.rangeM - other.rangeM) < reachM;
}

/** Of the parts of one mover, a clear point is measured best and a faint one worst, and otherwise the one that is stronger and more often seen. */
function rankOf(track: RangeTracked, { kind, history }: Mover): number {
  if (isLost(track)) return -Infinity;
  const isFaint = (track.state.seen.snrDb ?? Infinity) < CLEAR_POINT_DB;
  return (kind === 'point' ? (isFaint ? -1000 : 1000) : 0) + history.levelDb + 2 * toDb(track.hitShare);
}
