import type { SearchOptions, TargetKind } from '../config/options.js';
import { sortBy } from '../dsp/statistics.js';
import type { Detection } from '../model/detection.js';
import type { Track } from '../model/track.js';
import type { KeyedTrack } from './passes/pass-counter.js';
import type { Tracked, TrackLife, TrackState } from './tracker.js';

export const DEFAULT_MAX_TARGETS = 32;

/** Whether a track or a detection lies within the user's gates. What it does not state passes them. */
export function isWithinGates(
  { rangeM = Number.NaN, velocityMps = Number.NaN }: Detection,
  { minRangeM = 0, maxRangeM = Infinity, minSpeedMps = 0, maxSpeedMps = Infinity }: SearchOptions,
): boolean {
  return !(
    rangeM < minRangeM ||
    rangeM > maxRangeM ||
    Math.abs(velocityMps) < minSpeedMps ||
    Math.abs(velocityMps) > maxSpeedMps
  );
}

export const isOfKind = (moving: boolean, kind: TargetKind = 'all'): boolean =>
  kind === 'all' || moving === (kind === 'moving');

/** A track that is shown keeps its place until another is this much stronger, so that the list does not flicker. */
const INCUMBENT_DB = 6;

/** The last SNR of a track that was a candidate, and whether it was shown. */
interface Rank {
  snrDb: number;
  shown: boolean;
}

/**
 * Chooses the tracks to show, and numbers them. Every target is tracked whatever the search options, which therefore
 * act here and in the same way for every mode. One selector serves a whole run, so a change of mode reuses no id.
 */
export class TrackSelector {
  /** How many tracks the last selection left out for lack of room. */
  overflow = 0;
  /** One of the tracks that the gates left out of the last selection. */
  gated?: Omit<Track, 'id'>;
  /** The movers of the last selection at any speed, since a pass is judged by the speed of its whole path. */
  movers: KeyedTrack[] = [];
  #lastId = 0;
  readonly #ranks = new WeakMap<TrackLife, Rank>();

  /** In order of id. */
  select(tracks: readonly Tracked<TrackState<never>>[], search: SearchOptions): Track[] {
    const candidates: { track: TrackLife; figures: Omit<Track, 'id'>; known: Rank; rank: number }[] = [];
    this.gated = undefined;
    this.movers = [];
    for (const track of tracks) {
      const figures = track.confirmed ? track.state.report(track) : undefined;
      const moving = track.state.isMoving(track);
      if (!figures) continue;
      if (moving && isWithinGates({ rangeM: figures.rangeM }, search)) this.movers.push({ key: track, figures });
      if (!isWithinGates(figures, search) || !isOfKind(moving, search.targets)) {
        this.gated = figures;
        continue;
      }
      if (!this.#ranks.has(track)) this.#ranks.set(track, { snrDb: 0, shown: false });
      const known = this.#ranks.get(track) as Rank;
      known.snrDb = figures.snrDb ?? known.snrDb;
      // Movers come before any still target, however strong.
      candidates.push({
        track,
        figures,
        known,
        rank: (moving ? 1000 : 0) + known.snrDb + (known.shown ? INCUMBENT_DB : 0),
      });
      known.shown = false;
    }
    const { maxTargets = DEFAULT_MAX_TARGETS } = search;
    this.overflow = Math.max(0, candidates.length - maxTargets);
    if (this.overflow > 0) candidates.sort((a, b) => b.rank - a.rank).length = maxTargets;

    const shown = candidates.map(({ track, figures, known }): Track => {
      track.id ??= ++this.#lastId;
      known.shown = true;
      const {
        state,
        rangeM,
        velocityMps,
        rangeSdM,
        velocitySdMps,
        snrDb,
        displacementMm,
        rcsDbsm,
        azimuthDeg,
        azimuthSdDeg,
      } = figures;
      return {
        id: track.id,
        state,
        rangeM,
        velocityMps,
        rangeSdM,
        velocitySdMps,
        snrDb,
        displacementMm,
        rcsDbsm,
        azimuthDeg,
        azimuthSdDeg,
      };
    });
    return sortBy(shown, ({ id }) => id);
  }
}
