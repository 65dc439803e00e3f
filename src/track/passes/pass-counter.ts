import type { SearchOptions } from '../../config/options.js';
import { median, remember, sortBy } from '../../dsp/statistics.js';
import { APPROACH_DELAY_S, type Approaches, type ClosestApproach, isMover } from '../../model/detection.js';
import type { Pass } from '../../model/pass.js';
import { count } from '../../model/text.js';
import type { Track } from '../../model/track.js';
import { isByProduct, isOneObject, longestGapS } from './association.js';
import { speedOnCourse } from './course.js';
import { crosses, isInSpray, LEAD_S, leadingPoints, runsThrough, sprayOf, weightOfLead } from './leads.js';
import { roadSpeedOf } from './road-speed.js';
import { type Spray, Trajectory, type TrajectoryPoint } from './trajectory.js';
import { directionFromEcho, isObject, isTone } from './verdict.js';

/** A track that has been missing or still for this long has ended. */
const ENDED_AFTER_S = 1;
/** In CW, it is kept until every moment that it could lead into is known. */
const CW_ENDED_AFTER_S = APPROACH_DELAY_S + LEAD_S;
const REVIEW_EVERY_S = 0.25;
/** A pass that has been given is remembered, in case a later trajectory turns out to be its by-product. */
const REMEMBERED = 16;
/** More than the two ends of a long vehicle make its Doppler jump. */
const JUMP_MPS = 5;

const NONE: readonly Pass[] = [];

interface Entry {
  trajectory: Trajectory;
  aliveS: number;
}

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
  /** Which speeds to keep. */
  gates: Pick<SearchOptions, 'minSpeedMps' | 'maxSpeedMps'> = {};
  /** Whether a positive velocity is known to mean away, as it does unless CW has one real channel. */
  isSigned = false;
  readonly #tracked = new Map<unknown, Entry>();
  /** Objects whose tracks have ended, and that a new track may yet continue. */
  #waiting: Trajectory[] = [];
  readonly #given: Trajectory[] = [];
  readonly #sprays: Spray[] = [];
  #approaches?: Approaches;
  #leftOut = 0;
  #lastId = 0;
  #reviewS = -Infinity;

  /** Takes the tracks of one instant, and gives the passes that are now complete. */
  add(
    timeS: number,
    unixTimeS: number | undefined,
    tracks: readonly KeyedTrack[],
    approaches?: Approaches,
  ): readonly Pass[] {
    for (const { key, figures } of tracks) {
      const { state, rangeM, velocityMps, velocitySdMps, snrDb, azimuthDeg, azimuthSdDeg } = figures;
      if (!isMover(figures)) continue;
      const known = this.#tracked.get(key);
      if (known) known.aliveS = timeS;
      if (state !== 'measured') continue;
      const point = { timeS, unixTimeS, rangeM, velocityMps, velocitySdMps, snrDb, azimuthDeg, azimuthSdDeg };
      const hasJumped = known && rangeM !== undefined && isJump(known.trajectory.last, point);
      if (hasJumped) this.#wait(known.trajectory);
      if (known && !hasJumped) known.trajectory.add(point);
      else this.#tracked.set(key, { trajectory: new Trajectory(point), aliveS: timeS });
      this.isSigned ||= rangeM !== undefined;
    }
    this.#approaches = approaches;
    for (const approach of approaches?.certain ?? []) this.#associate(approach);
    if (timeS < this.#reviewS) return NONE;
    this.#reviewS = timeS + REVIEW_EVERY_S;
    return this.#review(timeS);
  }

  /** The passes that are under way, as they would be given if the run ended now. */
  open(): Pass[] {
    return this.#ended().passes;
  }

  /** How many trajectories were too brief and faint to count, or went nowhere, if the run ended now. */
  get leftOut(): number {
    return this.#leftOut + this.#ended().leftOut;
  }

  #ended(): { passes: Pass[]; leftOut: number } {
    const copy = new PassCounter();
    Object.assign(copy, { gates: this.gates, isSigned: this.isSigned });
    for (const [key, entry] of this.#tracked) copy.#tracked.set(key, { ...entry, trajectory: entry.trajectory.copy() });
    copy.#waiting = [...this.#waiting];
    copy.#given.push(...this.#given);
    copy.#sprays.push(...this.#sprays);
    copy.#lastId = this.#lastId;
    for (const approach of this.#approaches?.pending() ?? []) copy.#associate(approach);
    return { passes: copy.#review(Infinity), leftOut: copy.#leftOut };
  }

  #review(timeS: number): Pass[] {
    for (const [key, { trajectory, aliveS }] of this.#tracked) {
      if (timeS - aliveS < (trajectory.hasRange ? ENDED_AFTER_S : CW_ENDED_AFTER_S)) continue;
      this.#tracked.delete(key);
      const own = this.#clearOfSpray(trajectory);
      if (own && !own.approach && isTone(own)) this.#leftOut++;
      else if (own) this.#wait(own);
    }
    const current = this.#current();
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

  /** What a track showed in another vehicle's spray was that vehicle's, so a wheel or a panel is left with nothing. */
  #clearOfSpray(trajectory: Trajectory): Trajectory | undefined {
    const { approach } = trajectory;
    if (this.#sprays.length === 0) return trajectory;
    return trajectory.keeping(
      (point) => (approach && isInSpray(point, approach)) || !this.#sprays.some((spray) => isInSpray(point, spray)),
    );
  }

  /** Marks the trajectory that leads into a vehicle's closest approach or out of it, and cuts those that go on through it. */
  #associate(approach: ClosestApproach): void {
    const pointsOf = ({ trajectory }: Entry): TrajectoryPoint[] =>
      isTone(trajectory) ? [] : leadingPoints(trajectory, approach, this.isSigned);
    const [lead] = sortBy([...this.#tracked.values()], (entry) => -weightOfLead(pointsOf(entry)));
    if (!lead || pointsOf(lead).length === 0 || runsThrough(lead.trajectory, approach)) return;
    const earlier = lead.trajectory.approach;
    // A ball fills the slow speeds both as it is struck and as it is stopped.
    if (earlier && approach.direction === 'toward' && approach.timeS - earlier.timeS < LEAD_S) return;
    const spray = sprayOf(approach, pointsOf(lead));
    remember(this.#sprays, spray, REMEMBERED);
    for (const entry of [...this.#tracked.values()])
      if (entry !== lead && crosses(entry.trajectory, approach, this.isSigned)) this.#cut(entry, approach.timeS);
    // A track can go over from a vehicle that leaves to one that comes.
    if (earlier && approach.direction === 'toward') this.#cut(lead, (earlier.timeS + approach.timeS) / 2);
    const before = this.#cut(lead, approach.timeS);
    ((approach.direction === 'toward' && before) || lead.trajectory).approach ??= spray;
  }

  /** Gives the earlier part, if there are two. */
  #cut(entry: Entry, timeS: number): Trajectory | undefined {
    const { trajectory } = entry;
    if (trajectory.first.timeS > timeS || trajectory.last.timeS <= timeS) return undefined;
    const [before, after] = trajectory.splitAt(timeS);
    entry.trajectory = after;
    this.#tracked.set(before, { trajectory: before, aliveS: timeS });
    return before;
  }

  #current(): Trajectory[] {
    return [...this.#tracked.values()].flatMap(({ trajectory }) => this.#clearOfSpray(trajectory) ?? []);
  }

  /** Joins a trajectory to every piece of its object, the nearest in time first. In CW, a louder track is joined first. */
  #wait(trajectory: Trajectory): void {
    const rivals = trajectory.hasRange ? [] : this.#current().filter((one) => usualDb(one) > usualDb(trajectory));
    const piece = this.#waiting.findLast(
      (one) =>
        arePieces(one, trajectory) &&
        !rivals.some((rival) => rival.first.timeS > one.first.timeS && arePieces(one, rival)),
    );
    this.#waiting = this.#waiting.filter((one) => one !== piece);
    if (piece) this.#wait(piece.joinedTo(trajectory));
    else this.#waiting.push(trajectory);
  }

  #passOf(trajectory: Trajectory): Pass | undefined {
    const { first, last, loudest, nearestRangeM, approach } = trajectory;
    const { velocityMps, sdMps } = speedOnCourse(trajectory.points) ?? roadSpeedOf(trajectory);
    const { minSpeedMps = 0, maxSpeedMps = Infinity } = this.gates;
    if (Math.abs(velocityMps) < minSpeedMps || Math.abs(velocityMps) > maxSpeedMps) return undefined;
    if (!isObject(trajectory)) {
      this.#leftOut++;
      return undefined;
    }
    return {
      id: ++this.#lastId,
      unixTimeS: first.unixTimeS,
      firstS: approach?.direction === 'away' ? Math.min(first.timeS, approach.timeS) : first.timeS,
      lastS: approach?.direction === 'toward' ? Math.max(last.timeS, approach.timeS) : last.timeS,
      velocityMps,
      velocitySdMps: sdMps,
      firstRangeM: first.rangeM,
      lastRangeM: last.rangeM,
      nearestRangeM,
      firstAzimuthDeg: first.azimuthDeg,
      lastAzimuthDeg: last.azimuthDeg,
      peakSnrDb: loudest.snrDb,
      direction: velocityMps < 0 ? 'toward' : this.isSigned ? 'away' : directionFromEcho(trajectory),
    };
  }
}

export const leftOutText = (movers: number): string =>
  `left out of the passes: ${count(movers, 'mover')} that went nowhere, or showed only briefly and faintly`;

const usualDb = ({ points }: Trajectory): number => median(points.map(({ snrDb = 0 }) => snrDb));

const arePieces = (a: Trajectory, b: Trajectory, isOpen = false): boolean =>
  a.first.timeS <= b.first.timeS ? isOneObject(a, b, isOpen) : isOneObject(b, a);

/** No body changes its speed so at once. The track has gone over to a pair of tones from two targets. */
const isJump = (before: TrajectoryPoint, now: TrajectoryPoint): boolean =>
  Math.abs(now.velocityMps - before.velocityMps) > JUMP_MPS * (1 + now.timeS - before.timeS);
