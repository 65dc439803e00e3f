import type { Measurement } from '../../model/measurement.js';
import { CONFIRM_SCORE, DELETE_SCORE, MOST_SCORE } from '../score.js';
import type { Tracked, TrackerParts } from '../tracker.js';
import { RangeTrack } from './range-track.js';
import { isMultipleOf, mayBePartOf, survivorOf } from './same-object.js';

/** Behind something that may hide it, a reflector is missed so easily that a miss counts for only this share. */
const HIDDEN_MISS_SHARE = 0.1;
/** A return that has lasted this long without getting a track is worth a note. */
const LASTING_S = 2;

type RangeTracked = Tracked<RangeTrack>;

/** The parts that make the tracker follow targets that have a range. Its score confirms a track, and deletes it. */
export const RANGE_PARTS: TrackerParts<Measurement, RangeTrack> = {
  initiate(measurement, timeS): RangeTrack | undefined {
    const isForTrack = measurement.kind === 'extended' && measurement.trackKey !== undefined;
    return measurement.status === 'clear' && !isForTrack ? new RangeTrack(measurement, timeS) : undefined;
  },

  score(track, all, isHit): void {
    const { kind, score } = track.state.target;
    const isHidden = !isHit && kind === 'reflector' && all.some((other) => mayHide(other, track));
    if (!isHit) score.miss((isHidden ? HIDDEN_MISS_SHARE : 1) * track.sinceSoughtS);
    // What travels in step with a louder echo proves nothing by that.
    if (!track.confirmed && all.some((loud) => isMultipleOf(track, loud)))
      score.overClutter = Math.min(0, score.overClutter);
  },

  // A new path brings its travel with it, so it can be due before it has once been scored.
  isConfirmed: (track, all): boolean =>
    track.misses === 0 &&
    track.state.target.score.value >= CONFIRM_SCORE &&
    !all.some((other) => mayBePartOf(track, other) || isMultipleOf(track, other)),

  isEnded: ({ state: { target } }): boolean => target.score.value < DELETE_SCORE || target.estimate.rangeM < 0,

  survivorOf,
};

/** Whether something moves before a reflector or at its place, or has been put there since the reflector was last seen. */
function mayHide(other: RangeTracked, reflector: RangeTracked): boolean {
  const { kind, estimate, score } = other.state.target;
  const { rangeM, sensor } = reflector.state.seen;
  const isThere =
    kind === 'reflector'
      ? other.firstS > reflector.lastS - 1 && other.firstS > reflector.firstS && other.misses === 0
      : other.misses === 0 && score.overNoise > 0.5;
  return isThere && estimate.rangeM < rangeM + sensor.resolution.rangeM;
}

/** Why a return that has lasted is still not confirmed. */
export function withheldBecause(
  track: RangeTracked,
  all: readonly RangeTracked[],
): 'harmonic' | 'stationary' | undefined {
  const { confirmed, timeS, firstS, state } = track;
  if (confirmed || state.target.score.overNoise < MOST_SCORE / 2) return undefined;
  // A reflector that vibrates is shown already.
  if (all.some((other) => mayBePartOf(track, other))) return undefined;
  if (all.some((loud) => isMultipleOf(track, loud))) return 'harmonic';
  return timeS - firstS > LASTING_S ? 'stationary' : undefined;
}
