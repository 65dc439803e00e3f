import { clamp } from '../../dsp/statistics.js';
import type { SpeedMeasurement } from '../../model/detection.js';
import { LONGEST_COAST_S, WHEEL_TOP } from '../../model/detection.js';
import type { Track } from '../../model/track.js';
import type { Tracked, TrackerParts, TrackLife, TrackState } from '../tracker.js';
import { SpeedFilter } from './speed-filter.js';

/** A true measurement falls outside this gate about once in 2,000. */
const GATE_SDS = 3.5;
/** A faint peak's gate is never narrower or wider than these. A strong one may jump by this share of its speed, from one part of a body to another. */
const [LEAST_GATE_BINS, MOST_GATE_BINS, BODY_SHARE] = [1, 2.5, 0.06];
/** The front and the back of a vehicle that is abeam differ by this much, and either may be the brighter. */
const SPREAD_JUMP_MPS = 6;
/** How far the acceleration wanders in a second. A vehicle that goes by at a distance d reaches v² / d along the line of sight. */
const [WANDER_MPS2, PASSING_WANDER_MPS2] = [5, 40];
/** An echo cannot grow by more than this from one window to the next, so a much louder one is another target's. */
const MOST_RISE_DB = 12;
/** An echo fades for a moment by up to this much. A fainter one is another target's. */
const MOST_FADE_DB = 25;
/** The level of a track is that of its recent peaks, and sinks this fast between them. */
const LEVEL_DECAY_DB_PER_S = 12;
/** Noise never gives this twice, so even a ball that is gone in three blocks is confirmed. */
const SURE_SNR_DB = 21;
/** A peak of noise stays in overlapping windows for a good part of their length, and no longer. */
const [CONFIRM_AFTER_S, CONFIRM_HITS, LEAST_HIT_SHARE] = [0.25, 5, 0.6];
/** A spread is far above the noise, and need only outlast one window. */
const CONFIRM_SPREAD_AFTER_S = 0.12;
/** A wheel shows a steady speed for less than this, and a second vehicle for longer. */
const WHEEL_LASTS_S = 1;
const TENTATIVE_COAST_S = 0.06;
/** A spread does not fade, so one that is missing has gone by, and the next belongs to the vehicle behind it. */
const SPREAD_COAST_S = 0.25;
/** A target that is not seen is taken to stop accelerating within this time. */
const FADE_S = 0.1;
/** The scatter follows each measurement by this share. */
const LEARNING_GAIN = 0.1;

const wanderOf = ({ extentMps }: SpeedMeasurement): number => (extentMps ? PASSING_WANDER_MPS2 : WANDER_MPS2);
const isSure = ({ snrDb, broad }: SpeedMeasurement): boolean => snrDb > SURE_SNR_DB && !broad;

/** The state of a track in CW, which has a velocity and no range. */
export class SpeedTrack implements TrackState<SpeedMeasurement> {
  readonly filter: SpeedFilter;
  seen: SpeedMeasurement;
  /** When it was last seen beyond doubt. */
  sureS: number;
  sureHits: number;
  /** When it was last a spread. */
  spreadS = -Infinity;
  /** The variance of its innovations, beyond what noise explains. */
  scatter = 0;
  levelDb: number;
  #snrDb: number;

  constructor(first: SpeedMeasurement, timeS: number) {
    this.filter = new SpeedFilter(first.velocityMps, first.sdMps, wanderOf(first));
    this.seen = first;
    this.sureS = timeS;
    this.sureHits = Number(isSure(first));
    this.levelDb = first.levelDb;
    this.#snrDb = first.snrDb;
  }

  isMoving(): boolean {
    return true;
  }

  /** Whether another track could be one of this one's wheels or panels. */
  couldCarry({ filter, levelDb, seen }: SpeedTrack): boolean {
    const ratio = filter.velocityMps / this.filter.velocityMps;
    return !seen.extentMps && levelDb < this.levelDb && ratio > 0 && ratio < WHEEL_TOP;
  }

  predict({ misses }: TrackLife, elapsedS: number): void {
    this.filter.predict(elapsedS, misses === 0 ? wanderOf(this.seen) : WANDER_MPS2, misses === 0 ? Infinity : FADE_S);
    if (misses === 0) this.levelDb -= LEVEL_DECAY_DB_PER_S * elapsedS;
  }

  /** A peak fits better the nearer it is in speed, and in level. */
  affinity(measurement: SpeedMeasurement, { confirmed }: TrackLife): number {
    const { velocityMps, sdMps, resolutionMps, extentMps, ageS, snrDb, levelDb, doubtful } = measurement;
    const riseDb = levelDb - this.levelDb;
    const wasSpread = this.seen.extentMps !== undefined;
    if ((doubtful && (wasSpread || !confirmed)) || riseDb < -MOST_FADE_DB) return 0;
    // A target that enters the beam does grow this fast, but then its track is new, or already a spread.
    if (!wasSpread && (confirmed ? riseDb > MOST_RISE_DB : extentMps)) return 0;
    const { mps, variance } = this.filter.before(ageS);
    const sdsMps = GATE_SDS * Math.sqrt(variance + sdMps ** 2 + this.scatter);
    const bodyMps = Math.min(snrDb, this.#snrDb) > SURE_SNR_DB ? BODY_SHARE * Math.abs(mps) : 0;
    const peakMps = clamp(sdsMps, LEAST_GATE_BINS * resolutionMps, MOST_GATE_BINS * resolutionMps);
    const spreadMps = extentMps && wasSpread ? SPREAD_JUMP_MPS : extentMps || wasSpread ? sdsMps : 0;
    const gateMps = Math.max(peakMps, bodyMps, spreadMps);
    return Math.max(0, 1 - Math.abs(velocityMps - mps) / gateMps) * Math.exp(-Math.abs(riseDb) / MOST_RISE_DB);
  }

  update(measurement: SpeedMeasurement, { timeS }: TrackLife): void {
    const { velocityMps, sdMps, ageS, snrDb, levelDb, doubtful } = measurement;
    const excess = (velocityMps - this.filter.before(ageS).mps) ** 2 - sdMps ** 2;
    this.scatter = Math.max(0, this.scatter + LEARNING_GAIN * (excess - this.scatter));
    this.filter.update(velocityMps, sdMps ** 2 + this.scatter, ageS);
    this.#snrDb += LEARNING_GAIN * (snrDb - this.#snrDb);
    if (!doubtful) this.levelDb = Math.max(this.levelDb, levelDb);
    this.seen = measurement;
    this.sureHits += Number(isSure(measurement));
    if (!doubtful) this.sureS = timeS;
    if (measurement.extentMps) this.spreadS = timeS;
  }

  report({ misses }: TrackLife): Omit<Track, 'id'> {
    const velocitySdMps = Math.sqrt(this.filter.before(0).variance + this.scatter / 2);
    return {
      state: misses === 0 ? 'measured' : 'coasting',
      velocityMps: this.filter.velocityMps,
      velocitySdMps,
      snrDb: misses === 0 ? this.seen.snrDb : undefined,
    };
  }
}

/** The parts that make the tracker follow the peaks of a CW spectrum. */
export const SPEED_PARTS: TrackerParts<SpeedMeasurement, SpeedTrack> = {
  initiate: (measurement, timeS): SpeedTrack | undefined =>
    measurement.doubtful ? undefined : new SpeedTrack(measurement, timeS),

  isConfirmed({ state, firstS, hits, hitShare }, all): boolean {
    const mayBeWheel = all.some((body) => body.confirmed && body.state.couldCarry(state));
    if (state.sureHits >= 2 && !mayBeWheel) return true;
    const lastsS = mayBeWheel ? WHEEL_LASTS_S : state.seen.extentMps ? CONFIRM_SPREAD_AFTER_S : CONFIRM_AFTER_S;
    return state.sureS - firstS >= lastsS && hits >= CONFIRM_HITS && hitShare >= LEAST_HIT_SHARE;
  },

  isEnded({ state, confirmed, timeS, firstS, misses }, all): boolean {
    // The spray of a vehicle that is going by has a peak at every speed, and would lead this track to that vehicle.
    if (all.some((body) => body.confirmed && body.state.seen.extentMps && body.state.couldCarry(state))) return true;
    const { sureS, seen } = state;
    const longestS = sureS - state.spreadS < SPREAD_COAST_S ? SPREAD_COAST_S : LONGEST_COAST_S;
    const coastS = confirmed ? Math.min(longestS, sureS - firstS) : TENTATIVE_COAST_S;
    return timeS - sureS > coastS && (misses > 2 || seen.doubtful);
  },

  survivorOf(older, younger): Tracked<SpeedTrack> | undefined {
    const { filter, seen, scatter } = older.state;
    const reachMps = seen.resolutionMps + GATE_SDS * Math.sqrt(scatter);
    // A louder vehicle whose speed crosses this one's is not a part of it.
    const isOneBody =
      older.confirmed &&
      older.misses === 0 &&
      younger.state.levelDb < older.state.levelDb + (younger.confirmed ? 0 : MOST_RISE_DB) &&
      Math.abs(filter.velocityMps - younger.state.filter.velocityMps) < reachMps;
    return isOneBody ? older : undefined;
  },
};
