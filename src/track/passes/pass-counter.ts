import type { SearchOptions } from '../../config/options.js';
import { median, remember } from '../../dsp/statistics.js';
import { isMover } from '../../model/detection.js';
import type { Pass } from '../../model/pass.js';
import { count } from '../../model/text.js';
import type { Track } from '../../model/track.js';
import { isByProduct, isOneObject, longestGapS } from './association.js';
import { abeamEndOf, flatPartOf, rangeRateOf, roadSpeedOf } from './road-speed.js';
import { Trajectory, type TrajectoryPoint } from './trajectory.js';

/** A track that has been missing or still for this long has ended. */
const ENDED_AFTER_S = 1;
const REVIEW_EVERY_S = 0.25;
/** A pass that has been given is remembered, in case a later trajectory turns out to be its by-product. */
const REMEMBERED = 16;
/** A track that is both briefer and fainter than this is more likely a glint of something far off than an object. */
const [LEAST_DURATION_S, SURE_SNR_DB] = [{ withRange: 0.5, without: 1 }, 25];
/** In CW, nothing goes this far with neither its echo nor its speed changing by more than this share. A spur does. */
const [STEADY_M, STEADY_SHARE] = [50, 0.003];
/** An object's range changes as its Doppler says, over a second or so, to within this factor. That of foliage or a ghost does not. */
const [RANGE_RATE_FACTOR, RANGE_RATE_S] = [1.5, 1];
/** More than the two ends of a long vehicle make its Doppler jump. */
const JUMP_MPS = 5;
/** An echo that grows or fades by this much shows which way it went. */
const DIRECTION_DB = 6;

const NONE: readonly Pass[] = [];

/** A track, under anything that tells it from the others. */
export interface KeyedTrack {
  readonly key: unknown;
  readonly figures: Omit<Track, 'id'>;
}

/**
 * Turns tracks into passes. Each moving track leaves a trajectory. Trajectories that are pieces of one object are joined,
 * and an object is given as a pass once nothing can continue it. Its memory does not grow with the length of a run.
 */
export class PassCounter {
  /** How many trajectories were too brief and faint to count, or went nowhere. */
  leftOut = 0;
  /** Which speeds to keep. */
  gates: Pick<SearchOptions, 'minSpeedMps' | 'maxSpeedMps'> = {};
  /** Whether a positive velocity is known to mean away, as it does unless CW has one real channel. */
  isSigned = false;
  readonly #tracked = new Map<unknown, { trajectory: Trajectory; aliveS: number }>();
  /** Objects whose tracks have ended, and that a new track may yet continue. */
  #waiting: Trajectory[] = [];
  readonly #given: Trajectory[] = [];
  #lastId = 0;
  #reviewS = -Infinity;

  /** Takes the tracks of one instant, and gives the passes that are now complete. */
  add(timeS: number, unixTimeS: number | undefined, tracks: readonly KeyedTrack[]): readonly Pass[] {
    for (const { key, figures } of tracks) {
      const { state, rangeM, velocityMps, velocitySdMps, snrDb } = figures;
      if (!isMover(figures)) continue;
      const known = this.#tracked.get(key);
      if (known) known.aliveS = timeS;
      if (state !== 'measured') continue;
      const point = { timeS, unixTimeS, rangeM, velocityMps, velocitySdMps, snrDb };
      const hasJumped = known && rangeM !== undefined && isJump(known.trajectory.last, point);
      if (hasJumped) this.#wait(known.trajectory);
      if (known && !hasJumped) known.trajectory.add(point);
      else this.#tracked.set(key, { trajectory: new Trajectory(point), aliveS: timeS });
      this.isSigned ||= rangeM !== undefined;
    }
    if (timeS < this.#reviewS) return NONE;
    this.#reviewS = timeS + REVIEW_EVERY_S;
    return this.#review(timeS);
  }

  /** The passes that are under way, as they would be given if the run ended now. */
  open(): Pass[] {
    const copy = new PassCounter();
    Object.assign(copy, { gates: this.gates, isSigned: this.isSigned });
    for (const [key, entry] of this.#tracked) copy.#tracked.set(key, entry);
    copy.#waiting = [...this.#waiting];
    copy.#given.push(...this.#given);
    copy.#lastId = this.#lastId;
    return copy.#review(Infinity);
  }

  #review(timeS: number): Pass[] {
    for (const [key, { trajectory, aliveS }] of this.#tracked) {
      if (timeS - aliveS < ENDED_AFTER_S) continue;
      this.#tracked.delete(key);
      this.#wait(trajectory);
    }
    const current = [...this.#tracked.values()].map(({ trajectory }) => trajectory);
    const gone = this.#waiting
      .filter(
        (one) => timeS - one.last.timeS > longestGapS(one) && !current.some((other) => arePieces(one, other, true)),
      )
      .sort((a, b) => a.last.timeS - b.last.timeS);
    const others = [...current, ...this.#waiting, ...this.#given];
    this.#waiting = this.#waiting.filter((one) => !gone.includes(one));
    return gone.flatMap((one) => {
      if (others.some((whole) => whole !== one && isByProduct(one, whole))) return [];
      remember(this.#given, one, REMEMBERED);
      return this.#passOf(one) ?? [];
    });
  }

  /** Joins a trajectory to every piece of its object, the nearest in time first. */
  #wait(trajectory: Trajectory): void {
    const piece = this.#waiting.findLast((one) => arePieces(one, trajectory));
    this.#waiting = this.#waiting.filter((one) => one !== piece);
    if (piece) this.#wait(piece.joinedTo(trajectory));
    else this.#waiting.push(trajectory);
  }

  #passOf(trajectory: Trajectory): Pass | undefined {
    const { first, last, loudest, nearestRangeM, durationS } = trajectory;
    const { velocityMps, sdMps } = roadSpeedOf(trajectory);
    const { minSpeedMps = 0, maxSpeedMps = Infinity } = this.gates;
    if (Math.abs(velocityMps) < minSpeedMps || Math.abs(velocityMps) > maxSpeedMps) return undefined;
    const isBrief = durationS < LEAST_DURATION_S[trajectory.hasRange ? 'withRange' : 'without'];
    if ((isBrief && (loudest.snrDb ?? 0) < SURE_SNR_DB) || !travels(trajectory)) {
      this.leftOut++;
      return undefined;
    }
    return {
      id: ++this.#lastId,
      unixTimeS: first.unixTimeS,
      firstS: first.timeS,
      lastS: last.timeS,
      velocityMps,
      velocitySdMps: sdMps,
      firstRangeM: first.rangeM,
      lastRangeM: last.rangeM,
      nearestRangeM,
      peakSnrDb: loudest.snrDb,
      direction: velocityMps < 0 ? 'toward' : this.isSigned ? 'away' : directionFromEcho(trajectory),
    };
  }
}

export const leftOutText = (movers: number): string =>
  `left out of the passes: ${count(movers, 'mover')} that went nowhere, or showed only briefly and faintly`;

const arePieces = (a: Trajectory, b: Trajectory, isOpen = false): boolean =>
  a.first.timeS <= b.first.timeS ? isOneObject(a, b, isOpen) : isOneObject(b, a);

/** No body changes its speed so at once. The track has gone over to a pair of tones from two targets. */
const isJump = (before: TrajectoryPoint, now: TrajectoryPoint): boolean =>
  Math.abs(now.velocityMps - before.velocityMps) > JUMP_MPS * (1 + now.timeS - before.timeS);

function travels(trajectory: Trajectory): boolean {
  const { hasRange, points, durationS } = trajectory;
  const speeds = points.map(({ velocityMps }) => Math.abs(velocityMps));
  const mps = median(speeds);
  if (hasRange) return Math.abs(Math.log(rangeRateOf(points, RANGE_RATE_S) / mps)) < Math.log(RANGE_RATE_FACTOR);
  const isSteady =
    median(speeds.map((one) => Math.abs(one / mps - 1))) < STEADY_SHARE && !directionFromEcho(trajectory);
  return !isSteady || mps * durationS < STEADY_M;
}

/** What comes toward the radar is abeam, and loudest, at its end. */
function directionFromEcho(trajectory: Trajectory): Pass['direction'] {
  const end = abeamEndOf(trajectory);
  if (end) return end === 'last' ? 'toward' : 'away';
  const levelsDb = flatPartOf(trajectory).map(({ snrDb = 0 }) => snrDb);
  const third = Math.ceil(levelsDb.length / 3);
  const riseDb = median(levelsDb.slice(-third)) - median(levelsDb.slice(0, third));
  return Math.abs(riseDb) > DIRECTION_DB ? (riseDb > 0 ? 'toward' : 'away') : undefined;
}
