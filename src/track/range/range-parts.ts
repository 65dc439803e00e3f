import type { Measurement } from '../../model/detection.js';
import { LONGEST_COAST_S } from '../../model/detection.js';
import { jointSd } from '../../model/reading.js';
import { toDb } from '../../model/units.js';
import type { Tracked, TrackerParts } from '../tracker.js';
import type { Update } from './history.js';
import { RangeTrack } from './range-track.js';

/** M-of-N confirmation: this many hits, in this share of the sweeps, over at least this long. */
const [CONFIRM_HITS, LEAST_HIT_SHARE, CONFIRM_AFTER_S] = [6, 0.55, 0.15];
/** Multipath makes a fixed reflector flutter for a moment, so a point that shows no speed must last this long. */
const UNMOVED_CONFIRM_AFTER_S = 0.4;
const LOST_AFTER_MISSES = 3;
/** M-of-N deletion. Each hit of a path is already an integration, so one that is seen more seldom than this has gone. */
const LEAST_PATH_HIT_SHARE = 0.4;
/** Doubtful measurements may carry a track through a crossing, but not for ever. */
const LONGEST_DOUBT_S = 2;
/** A reflector that has moved off is remembered for this long, until its new track has proved that it travels. */
const HANDOVER_S = 2;
/** Two tracks at one speed are one object within this many bins: for points, and for bodies beyond their extents. */
const [POINT_REACH_BINS, BODY_REACH_BINS] = [0.5, 2];
/** The parts of one body differ in speed by up to this share. */
const SPEED_SLACK_SHARE = 0.25;

type RangeTracked = Tracked<RangeTrack>;

/** A harmonic or a second bounce is this much weaker than an equal target at its range, and within this share of a multiple. */
const [MULTIPLE_UNDER_DB, MULTIPLE_RANGE_SHARE] = [10, 0.2];
/** Vehicles keep at least this far apart in time, so what is nearer at the same speed is one vehicle. */
const HEADWAY_S = 0.4;

/** The mean sweep keeps this much of the level of a target that has just begun to move. */
const SAME_LEVEL_DB = 6;
/** What has only just begun to move is slower than this. Anything faster is passing by. */
const MOST_LEAVING_MPS = 1.5;

const isLost = ({ misses }: RangeTracked): boolean => misses >= LOST_AFTER_MISSES;

/** The parts that make the tracker follow targets that have a range. */
export const RANGE_PARTS: TrackerParts<Measurement, RangeTrack> = {
  initiate: (measurement, timeS): RangeTrack | undefined =>
    measurement.doubtful || measurement.trackKey !== undefined ? undefined : new RangeTrack(measurement, timeS),

  /** A fixed reflector has already been seen in many sweeps. Anything else must last, and show that it is an echo. */
  isConfirmed(track: RangeTracked, all: readonly RangeTracked[]): boolean {
    const { state, hitShare, misses, timeS, firstS } = track;
    if (state.fixed) return true;
    const { history, refuted } = state;
    const lasts = misses === 0 && history.updates.length >= CONFIRM_HITS && hitShare >= LEAST_HIT_SHARE;
    if (!lasts || timeS - firstS < CONFIRM_AFTER_S) return false;
    // Hum and foliage go nowhere, and do not mirror at the apex as a point does that is too slow to show its travel.
    const isSlowPoint =
      state.pointLike &&
      !refuted &&
      history.shareOf('changing') > 0.5 &&
      history.shareOf('coherent') > 0.5 &&
      (state.motion.showsSpeed || timeS - firstS > UNMOVED_CONFIRM_AFTER_S);
    if (state.seen.origin === 'plot') return true;
    return (
      (state.travel.proven || isSlowPoint) &&
      !all.some((other) => isMultipleOf(track, other) || isLeaving(track, other) || mayBeGlintOf(track, other))
    );
  },

  isEnded(track: RangeTracked): boolean {
    const { state, confirmed, timeS, firstS, lastS, confirmedS = lastS } = track;
    if (timeS - state.sureS > LONGEST_DOUBT_S && state.seen.doubtful) return true;
    // A path is found by a Doppler shift that matches its slope, so one that is refuted was an accident.
    if (!confirmed && state.refuted && !state.pointLike) return true;
    // Tones that scatter are the glints of a spread target, which the search along paths will find.
    if (!confirmed && state.seen.origin === 'tone' && track.hits > 2 && !state.pointLike) return true;
    // So are those that were confirmed only for being a point, and have since shown that they are none.
    if (confirmed && state.seen.origin === 'path' && !state.pointLike && !state.travel.hasMoved) return true;
    if (state.estimate.rangeM < 0) return true;
    // A tone that never changes and goes nowhere is a part of the fixed scene.
    if (!confirmed && timeS - firstS > LONGEST_COAST_S && state.history.shareOf('changing') < 0.5) return true;
    if (!isLost(track)) return false;
    if (state.seen.origin === 'path' && !state.pointLike && track.hitShare < LEAST_PATH_HIT_SHARE) return true;
    // A ghost lingers unreported, to keep its tones from pairing that way again.
    if (state.refuted) return timeS - lastS > LONGEST_COAST_S;
    return (
      !confirmed ||
      timeS - lastS > (state.fixed ? HANDOVER_S : Math.min(LONGEST_COAST_S, lastS - confirmedS + CONFIRM_AFTER_S))
    );
  },

  survivorOf(older: RangeTracked, younger: RangeTracked): RangeTracked | undefined {
    if (!older.confirmed || !younger.confirmed) return undefined;
    const survivor =
      older.state.fixed || younger.state.fixed ? handedOver(older, younger) : strongerPart(older, younger);
    survivor?.state.absorb((survivor === older ? younger : older).state);
    return survivor;
  },
};

/** A target that starts or stops goes from the fixed scene to the movers or back, and keeps its id. */
function handedOver(older: RangeTracked, younger: RangeTracked): RangeTracked | undefined {
  if (older.state.fixed === younger.state.fixed) return undefined;
  const { rangeM: binM } = older.state.seen.sensor.resolution;
  if (older.state.fixed) {
    const beganThere = Math.abs(younger.state.firstM - older.state.seen.rangeM) < BODY_REACH_BINS * binM;
    return isLost(older) && beganThere && Math.abs(younger.firstS - older.lastS) < LONGEST_COAST_S
      ? younger
      : undefined;
  }
  const { rangeM } = older.state.estimate;
  return older.state.isAtRest(older) &&
    younger.timeS - younger.firstS < HANDOVER_S &&
    Math.abs(rangeM - younger.state.seen.rangeM) < binM
    ? younger
    : undefined;
}

/** A target that moves off stays in the mean sweep for a moment, and must not be shown twice meanwhile. */
function isLeaving({ state }: RangeTracked, reflector: RangeTracked): boolean {
  if (!reflector.state.fixed || isLost(reflector)) return false;
  if (Math.abs(state.estimate.velocityMps) > MOST_LEAVING_MPS) return false;
  const { rangeM, sensor } = reflector.state.seen;
  // The more slowly it moves off, the farther it fades in the mean first, so its earlier levels count too.
  const isAsStrong = ({ measurement }: Update): boolean =>
    Math.abs(toDb(state.seen.power / measurement.power)) <= SAME_LEVEL_DB;
  if (!reflector.state.history.updates.some(isAsStrong)) return false;
  return [state.firstM, state.estimate.rangeM].every((m) => Math.abs(m - rangeM) < sensor.resolution.rangeM);
}

/** A point takes over from a centroid, since it is measured far better. It must first outlast a glint. */
function mayBeGlintOf(point: RangeTracked, body: RangeTracked): boolean {
  if (!point.state.pointLike || !point.state.motion.isYoung) return false;
  const { extentM, sensor, doubtful } = body.state.seen;
  if (!body.confirmed || extentM === undefined || doubtful || isLost(body)) return false;
  // It lies on its body and has the same Doppler shift. Anything else is no reason to wait.
  const [own, other] = [point.state.motion.prediction, body.state.motion.prediction];
  return (
    Math.abs(own.rangeM - other.rangeM) < BODY_REACH_BINS * extentM &&
    Math.abs(own.velocityMps - other.velocityMps) < POINT_REACH_BINS * sensor.resolution.velocityMps
  );
}

function strongerPart(older: RangeTracked, younger: RangeTracked): RangeTracked | undefined {
  if (!isOneMover(older, younger)) return undefined;
  const rank = (track: RangeTracked): number =>
    isLost(track) ? -Infinity : track.state.history.levelDb + 2 * toDb(track.hitShare);
  if (older.state.pointLike !== younger.state.pointLike && !isLost(older) && !isLost(younger))
    return older.state.pointLike ? older : younger;
  return rank(younger) > rank(older) ? younger : older;
}

function isOneMover({ state: a, misses }: RangeTracked, { state: b, misses: otherMisses }: RangeTracked): boolean {
  // A module or the pulse detector has already told apart what it reports at one time.
  if (a.seen.origin === 'plot' && misses + otherMisses === 0) return false;
  const [one, other] = [a.motion.estimate, b.motion.estimate];
  const binM = a.seen.sensor.resolution.rangeM;
  const slackMps = SPEED_SLACK_SHARE * Math.abs(one.velocityMps) + 3 * jointSd(one.velocitySdMps, other.velocitySdMps);
  if (Math.abs(one.velocityMps - other.velocityMps) > slackMps) return false;
  const extentsM = (a.seen.extentM ?? 0) + (b.seen.extentM ?? 0);
  const reachM =
    a.pointLike && b.pointLike
      ? POINT_REACH_BINS * binM
      : BODY_REACH_BINS * (binM + extentsM) + HEADWAY_S * Math.abs(one.velocityMps);
  return Math.abs(one.rangeM - other.rangeM) < reachM;
}

/** A harmonic, or an echo that has bounced to and fro, has a whole multiple of both the range and the speed of its source. */
function isMultipleOf({ state }: RangeTracked, loud: RangeTracked): boolean {
  if (state.pointLike || loud.hits < CONFIRM_HITS || loud.state.fixed) return false;
  const [own, source] = [state.estimate, loud.state.estimate];
  const ratio = own.rangeM / source.rangeM;
  const order = Math.round(ratio);
  if (order < 2 || Math.abs(ratio / order - 1) > MULTIPLE_RANGE_SHARE) return false;
  // Such a faint track knows its speed only roughly, so it is enough that it goes the same way.
  return (
    own.velocityMps / source.velocityMps > 0.5 &&
    state.history.levelDb < loud.state.history.levelDb - toDb(order ** 4) - MULTIPLE_UNDER_DB
  );
}

/** Why a return that has lasted is still not confirmed. */
export function withheldBecause(
  track: RangeTracked,
  all: readonly RangeTracked[],
): 'harmonic' | 'stationary' | undefined {
  const { confirmed, timeS, firstS } = track;
  if (confirmed || timeS - firstS < LONGEST_COAST_S) return undefined;
  if (all.some((loud) => isMultipleOf(track, loud))) return 'harmonic';
  // A reflector that vibrates is shown already.
  const { rangeM, sensor } = track.state.seen;
  const isShown = all.some(
    ({ state }) => state.fixed && Math.abs(state.seen.rangeM - rangeM) < sensor.resolution.rangeM,
  );
  return timeS - firstS > HANDOVER_S && !isShown ? 'stationary' : undefined;
}
