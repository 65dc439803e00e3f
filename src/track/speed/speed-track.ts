import { clamp } from '../../dsp/statistics.js';
import type { SpeedMeasurement } from '../../model/detection.js';
import { LONGEST_COAST_S } from '../../model/detection.js';
import type { Track } from '../../model/track.js';
import type { Tracked, TrackerParts, TrackLife, TrackState } from '../tracker.js';
import { SpeedFilter } from './speed-filter.js';

/** A true measurement falls outside this gate about once in 2,000. */
const GATE_SDS = 3.5;
/** A faint peak's gate is never narrower or wider than these. A body's strong one may jump by this share of its speed. */
const [LEAST_GATE_BINS, MOST_GATE_BINS, BODY_SHARE] = [1, 2.5, 0.12];
/** Noise never gives this twice, so even a ball that is gone in three blocks is confirmed. */
const SURE_SNR_DB = 21;
/** A peak of noise stays in overlapping windows for a good part of their length, and no longer. */
const [CONFIRM_AFTER_S, CONFIRM_HITS, LEAST_HIT_SHARE] = [0.25, 5, 0.6];
const TENTATIVE_COAST_S = 0.06;
/** A target that is not seen is taken to stop accelerating within this time. */
const FADE_S = 0.1;
/** The level and the scatter follow each measurement by this share. */
const LEARNING_GAIN = 0.1;

const isSure = ({ snrDb, broad }: SpeedMeasurement): boolean => snrDb > SURE_SNR_DB && !broad;

/** The state of a track in CW, which has a velocity and no range. */
export class SpeedTrack implements TrackState<SpeedMeasurement> {
  readonly filter: SpeedFilter;
  seen: SpeedMeasurement;
  /** When it was last seen beyond doubt. */
  sureS: number;
  sureHits: number;
  /** The variance of its innovations, beyond what noise explains. */
  scatter = 0;
  #levelDb: number;

  constructor(first: SpeedMeasurement, timeS: number) {
    this.filter = new SpeedFilter(first.velocityMps, first.sdMps);
    this.seen = first;
    this.sureS = timeS;
    this.sureHits = Number(isSure(first));
    this.#levelDb = first.snrDb;
  }

  isMoving(): boolean {
    return true;
  }

  predict({ misses }: TrackLife, elapsedS: number): void {
    this.filter.predict(elapsedS, misses === 0 ? Infinity : FADE_S);
  }

  /** A nearer and stronger peak fits better. */
  affinity(
    { velocityMps, sdMps, resolutionMps, ageS, snrDb, doubtful }: SpeedMeasurement,
    { confirmed }: TrackLife,
  ): number {
    if (doubtful && !confirmed) return 0;
    const { mps, variance } = this.filter.before(ageS);
    const sdsMps = GATE_SDS * Math.sqrt(variance + sdMps ** 2 + this.scatter);
    const levelDb = Math.min(snrDb, this.#levelDb);
    const bodyMps = levelDb > SURE_SNR_DB ? BODY_SHARE * Math.abs(mps) : 0;
    const gateMps = Math.max(bodyMps, clamp(sdsMps, LEAST_GATE_BINS * resolutionMps, MOST_GATE_BINS * resolutionMps));
    return Math.max(0, 1 - Math.abs(velocityMps - mps) / gateMps) * Math.max(1, levelDb);
  }

  update(measurement: SpeedMeasurement, { timeS }: TrackLife): void {
    const { velocityMps, sdMps, ageS, snrDb, doubtful } = measurement;
    const excess = (velocityMps - this.filter.before(ageS).mps) ** 2 - sdMps ** 2;
    this.scatter = Math.max(0, this.scatter + LEARNING_GAIN * (excess - this.scatter));
    this.filter.update(velocityMps, sdMps ** 2 + this.scatter, ageS);
    this.#levelDb += LEARNING_GAIN * (snrDb - this.#levelDb);
    this.seen = measurement;
    this.sureHits += Number(isSure(measurement));
    if (!doubtful) this.sureS = timeS;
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

  isConfirmed: ({ state, firstS, hits, hitShare }): boolean =>
    state.sureHits >= 2 ||
    (state.sureS - firstS >= CONFIRM_AFTER_S && hits >= CONFIRM_HITS && hitShare >= LEAST_HIT_SHARE),

  isEnded({ state: { sureS, seen }, confirmed, timeS, firstS, misses }): boolean {
    const coastS = confirmed ? Math.min(LONGEST_COAST_S, sureS - firstS) : TENTATIVE_COAST_S;
    return timeS - sureS > coastS && (misses > 2 || seen.doubtful);
  },

  survivorOf(older, younger): Tracked<SpeedTrack> | undefined {
    const { filter, seen, scatter } = older.state;
    const reachMps = seen.resolutionMps + GATE_SDS * Math.sqrt(scatter);
    const isOneBody =
      older.confirmed &&
      older.misses === 0 &&
      Math.abs(filter.velocityMps - younger.state.filter.velocityMps) < reachMps;
    return isOneBody ? older : undefined;
  },
};
