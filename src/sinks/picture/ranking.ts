import { isMover } from '../../model/detection.js';
import type { Track } from '../../model/track.js';

/** A track must be this much stronger to overtake another, so that two of one strength do not swap at every drawing. */
const OVERTAKING_DB = 3;
/** The share of each new SNR in the level by which a track is ranked. */
const SMOOTHING = 0.2;

/** Orders the tracks of a live view by what matters: the movers before the still ones, and each kind by its strength. */
export class TrackRanking {
  /** By id, in the order of the last drawing. */
  #levelsDb = new Map<number, number>();

  rank(tracks: readonly Track[]): Track[] {
    const earlier = [...this.#levelsDb.keys()];
    const entries = tracks.map((track) => {
      const lastDb = this.#levelsDb.get(track.id);
      // A coasting track has no SNR, and keeps its level.
      const { snrDb = lastDb ?? 0 } = track;
      const levelDb = lastDb === undefined ? snrDb : lastDb + SMOOTHING * (snrDb - lastDb);
      return { track, levelDb, place: lastDb === undefined ? earlier.length : earlier.indexOf(track.id) };
    });
    entries.sort((a, b) => a.place - b.place || b.levelDb - a.levelDb);

    const ranked: typeof entries = [];
    for (const entry of entries) {
      const overtaken = ranked.findIndex(({ track, levelDb }) =>
        isMover(track) === isMover(entry.track) ? entry.levelDb > levelDb + OVERTAKING_DB : isMover(entry.track),
      );
      ranked.splice(overtaken < 0 ? ranked.length : overtaken, 0, entry);
    }
    this.#levelsDb = new Map(ranked.map(({ track, levelDb }) => [track.id, levelDb]));
    return ranked.map(({ track }) => track);
  }
}
