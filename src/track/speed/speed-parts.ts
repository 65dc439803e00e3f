import type { SpeedMeasurement } from '../../model/detection.js';
import { CONFIRM_SCORE, DELETE_SCORE, MOST_PER_S } from '../score.js';
import type { Tracked, TrackerParts } from '../tracker.js';
import { GATE_SDS, isSure, MOST_RISE_DB, SpeedTrack } from './speed-track.js';

/** A wheel shows a steady speed for less than this, and a second vehicle for longer. */
const WHEEL_LASTS_S = 1;
/** Overlapping windows share their noise, so a faint peak gives its evidence more slowly than a sweep's would. */
const FAINT_SHARE = 0.55;

/** The parts that make the tracker follow the movers of a CW spectrum. */
export const SPEED_PARTS: TrackerParts<SpeedMeasurement, SpeedTrack> = {
  initiate: (measurement): SpeedTrack | undefined =>
    measurement.status === 'clear' ? new SpeedTrack(measurement) : undefined,

  /** The clutter of CW is the limbs and wheels of other targets, and the evidence against being one is a steady speed. */
  score(track, all, isHit): void {
    const { state, sinceSoughtS, confirmed } = track;
    const { score, seen } = state;
    if (!isHit) {
      score.miss(sinceSoughtS);
      return;
    }
    score.hit(seen, confirmed || seen.kind === 'extended' ? sinceSoughtS : FAINT_SHARE * sinceSoughtS);
    if (!confirmed && isSure(seen)) score.overNoise += CONFIRM_SCORE / 2;
    const bodies = all.filter((body) => body !== track && body.confirmed && body.state.couldCarry(state, body));
    if (bodies.length === 0) score.weigh(Math.max(CONFIRM_SCORE - score.overClutter, MOST_PER_S * sinceSoughtS));
    else if (bodies.some((body) => state.isLimbOf(body.state))) score.weigh(-MOST_PER_S * sinceSoughtS);
    else score.weigh((state.isSteady ? 1 : -2) * sinceSoughtS * (CONFIRM_SCORE / WHEEL_LASTS_S));
  },

  isConfirmed: ({ state }): boolean => state.score.value >= CONFIRM_SCORE,

  isEnded: (track): boolean => track.state.score.value <= DELETE_SCORE || track.state.approach.isOver(track.timeS),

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
