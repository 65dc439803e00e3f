import { clamp } from '../../dsp/statistics.js';
import type { SpeedMeasurement } from '../../model/detection.js';
import { WHEEL_TOP } from '../../model/detection.js';
import type { Track } from '../../model/track.js';
import { CONFIRM_SCORE, TrackScore } from '../score.js';
import type { TrackLife, TrackState } from '../tracker.js';
import { Approach } from './approach.js';
import { SpeedFilter } from './speed-filter.js';

/** A true measurement falls outside this gate about once in 2,000. */
export const GATE_SDS = 3.5;
/** A faint peak's gate is never narrower or wider than these. A strong one may jump by this share of its speed, from one part of a body to another. */
const [LEAST_GATE_BINS, MOST_GATE_BINS, BODY_SHARE] = [1, 2.5, 0.06];
/** How far the acceleration of a point wanders in a second. */
const WANDER_MPS2 = 5;
/** An echo cannot grow by more than this from one window to the next, so a much louder one is another target's. */
export const MOST_RISE_DB = 12;
/** An echo fades for a moment by up to this much. A fainter one is another target's. */
const MOST_FADE_DB = 25;
/** The level of a track is that of its recent peaks, and sinks this fast between them. */
const LEVEL_DECAY_DB_PER_S = 12;
/** Noise never gives this twice, so even a ball that is gone in three blocks is confirmed. */
const SURE_SNR_DB = 21;
/** A target that is not seen is taken to stop accelerating within this time. */
const FADE_S = 0.1;
/** The scatter follows each measurement by this share. */
const LEARNING_GAIN = 0.1;
/** A limb swings about its body's speed by up to this much more than a wheel would, as it does when the body stands. */
const SWING_MPS = 2;
/** A body keeps within this much and this share of its mean speed over this long. A limb or a spoke does not. */
const [STEADY_MPS, STEADY_SHARE, STEADY_S] = [0.15, 0.02, 0.3];
/** The median of a spread can fall by this share at once, when the nearest corner of a vehicle begins to outshine the rest. */
const MOST_FALL_SHARE = 0.65;
/** It can rise by this share, and by this much. */
const [MOST_RISE_SHARE, MOST_RISE_MPS] = [0.3, 1];
/** The median of a spread sways by this much with each stride, and lies within this share of the body's own line. */
const [SWAY_MPS, MEDIAN_SHARE] = [0.5, 0.1];
/** A spread that is slower than this is someone who stands, and whatever moves near it within this time is a limb. */
const [STANDING_MPS, STANDING_S] = [1.1, 1];

export const isSure = ({ kind, contrastDb }: SpeedMeasurement): boolean => kind === 'point' && contrastDb > SURE_SNR_DB;

/** The state of a track in CW, which has a velocity and no range. */
export class SpeedTrack implements TrackState<SpeedMeasurement> {
  readonly filter: SpeedFilter;
  readonly score = new TrackScore();
  seen: SpeedMeasurement;
  /** The variance of its innovations, beyond what noise explains. */
  scatter = 0;
  levelDb: number;
  /** When it was last a spread. */
  #extendedS = -Infinity;
  #contrastDb: number;
  #meanMps: number;
  readonly approach = new Approach();

  constructor(first: SpeedMeasurement) {
    this.filter = new SpeedFilter(first.velocityMps, first.sdMps, WANDER_MPS2);
    this.seen = first;
    this.levelDb = first.levelDb;
    this.#contrastDb = first.contrastDb;
    this.#meanMps = first.velocityMps;
    if (isSure(first)) this.score.overNoise = CONFIRM_SCORE / 2;
  }

  isMoving(): boolean {
    return true;
  }

  get isSteady(): boolean {
    return Math.abs(this.filter.velocityMps - this.#meanMps) < STEADY_MPS + STEADY_SHARE * Math.abs(this.#meanMps);
  }

  /** Whether another track could be one of this one's limbs or wheels. */
  couldCarry({ filter, levelDb, seen }: SpeedTrack, { misses }: TrackLife): boolean {
    const isExtended = this.seen.kind === 'extended' && misses === 0;
    if (seen.kind === 'extended' && !isExtended) return false;
    // A limb can flash brighter than all the rest of its body, but a spread is never a part of a fainter one.
    const marginDb = isExtended && seen.kind !== 'extended' ? MOST_RISE_DB : 0;
    const reachMps = (WHEEL_TOP - 1) * Math.max(Math.abs(this.filter.velocityMps), this.approach.mps) + SWING_MPS;
    return levelDb < this.levelDb + marginDb && Math.abs(filter.velocityMps - this.filter.velocityMps) < reachMps;
  }

  /** A knee or an elbow keeps a fairly steady speed, so among a walker's own speeds that proves nothing. */
  isLimbOf({ seen, filter }: SpeedTrack): boolean {
    const [mps, bodyMps] = [this.filter.velocityMps, filter.velocityMps];
    const isWalker = seen.kind === 'extended' && Math.abs(bodyMps) < SWING_MPS;
    return isWalker && this.seen.kind !== 'extended' && mps * bodyMps > 0 && Math.abs(mps) < SWING_MPS;
  }

  predict({ misses }: TrackLife, elapsedS: number): void {
    this.filter.predict(elapsedS, WANDER_MPS2, misses === 0 ? Infinity : FADE_S);
    if (misses === 0) this.levelDb -= LEVEL_DECAY_DB_PER_S * elapsedS;
  }

  /** A measurement fits better the nearer it is in speed, and in level. */
  affinity(measurement: SpeedMeasurement, life: TrackLife): number {
    const { kind, status, levelDb } = measurement;
    const riseDb = levelDb - this.levelDb;
    const wasExtended = life.timeS - this.#extendedS < STEADY_S;
    if ((status === 'suspect' && !life.confirmed) || riseDb < -MOST_FADE_DB) return 0;
    // What was masked comes back much as it was, so a louder peak is a part of whatever masked it.
    const mostRiseDb = life.timeS - life.lastS > FADE_S ? MOST_RISE_DB / 2 : MOST_RISE_DB;
    // A target that enters the beam does grow this fast, but then its track is new, or already a spread.
    if ((life.confirmed && !wasExtended && riseDb > mostRiseDb) || this.approach.rulesOut(measurement)) return 0;
    const offset = Math.min(this.#isLimb(measurement, life) ? 0.9 : 1, this.#shareOfGate(measurement, wasExtended));
    const fit = Math.max(0, 1 - offset) * Math.exp(-Math.abs(riseDb) / MOST_RISE_DB);
    // A spread stays with its track, also while it goes by the speed of another.
    return fit > 0 && kind === 'extended' && this.seen.kind === 'extended' && life.misses === 0 ? 2 + fit : fit;
  }

  #isLimb({ velocityMps }: SpeedMeasurement, { timeS, confirmed }: TrackLife): boolean {
    const isStanding = confirmed && timeS - this.#extendedS < STANDING_S && Math.abs(this.#meanMps) < STANDING_MPS;
    return isStanding && this.approach.mps < SWING_MPS && Math.abs(velocityMps) < SWING_MPS;
  }

  #shareOfGate(
    { kind, velocityMps, sdMps, resolutionMps, ageS, contrastDb }: SpeedMeasurement,
    wasExtended: boolean,
  ): number {
    const { mps, variance } = this.filter.before(ageS);
    const offMps = Math.abs(velocityMps - mps);
    if (kind === 'extended') {
      const isFall = velocityMps / mps < 1;
      const mostMps = (isFall ? MOST_FALL_SHARE : MOST_RISE_SHARE) * Math.abs(mps) + (isFall ? 0 : MOST_RISE_MPS);
      if (wasExtended && this.seen.kind === 'extended') return offMps / (resolutionMps + mostMps + SWAY_MPS);
      // A point becomes a spread only if it lies within that spread.
      return offMps / (resolutionMps + Math.min(mostMps, 2 * sdMps + MEDIAN_SHARE * Math.abs(mps) + SWAY_MPS / 2));
    }
    const sdsMps = GATE_SDS * Math.sqrt(variance + sdMps ** 2 + this.scatter);
    const bodyMps = Math.min(contrastDb, this.#contrastDb) > SURE_SNR_DB ? BODY_SHARE * Math.abs(mps) : 0;
    return offMps / Math.max(bodyMps, clamp(sdsMps, LEAST_GATE_BINS * resolutionMps, MOST_GATE_BINS * resolutionMps));
  }

  update(measurement: SpeedMeasurement, life: TrackLife): void {
    const { kind, status, velocityMps, sdMps, ageS, contrastDb, levelDb } = measurement;
    const { filter } = this;
    const elapsedS = life.sinceSoughtS;
    if (this.#isLimb(measurement, life)) {
      const gain = Math.min(1, (2 * elapsedS) / STANDING_S);
      filter.restart(filter.velocityMps + gain * (velocityMps - filter.velocityMps), STANDING_MPS / 2, WANDER_MPS2);
    } else if (kind === 'extended') {
      // The median of a spread has been smoothed already, and jumps as one part after another is the brightest.
      filter.restart(velocityMps, sdMps / 2, WANDER_MPS2);
      this.scatter = 0;
    } else {
      const excess = (velocityMps - filter.before(ageS).mps) ** 2 - sdMps ** 2;
      this.scatter = Math.max(0, this.scatter + LEARNING_GAIN * (excess - this.scatter));
      filter.update(velocityMps, sdMps ** 2 + this.scatter, ageS);
    }
    if (kind === 'extended') this.#extendedS = life.timeS;
    this.#contrastDb += LEARNING_GAIN * (contrastDb - this.#contrastDb);
    if (status === 'clear') this.levelDb = Math.max(this.levelDb, levelDb);
    this.seen = measurement;
    this.#meanMps += Math.min(1, elapsedS / STEADY_S) * (filter.velocityMps - this.#meanMps);
    this.approach.add(
      { mps: Math.abs(filter.velocityMps), levelDb: this.levelDb, isExtended: kind === 'extended' },
      life.timeS,
    );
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
