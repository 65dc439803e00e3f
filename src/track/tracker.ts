import { bestMatches } from '../dsp/assignment.js';
import type { Track } from '../model/track.js';

/** A track's share of hits is taken over this many sweeps. */
const RECENT_SWEEPS = 20;

/** What a track knows of its target: its filter and its measurements. Each mode has its own kind. */
export interface TrackState<M> {
  /** Carries the estimate forward. */
  predict(track: TrackLife, elapsedS: number): void;
  /** Whether the detector has measured this very target again, which leaves nothing to weigh. */
  owns?(measurement: M, track: TrackLife): boolean;
  /** How well a measurement fits: positive inside the gate, and greater for a better fit. */
  affinity(measurement: M, track: TrackLife): number;
  update(measurement: M, track: TrackLife): void;
  /** Its figures now, or nothing if it should not be shown. */
  report(track: TrackLife): Omit<Track, 'id'> | undefined;
  /** Whether it is going somewhere. */
  isMoving(track: TrackLife): boolean;
}

/** When a track was seen and missed, which is the same in every mode. */
export class TrackLife {
  /** Given when it is first shown. */
  id?: number;
  confirmedS?: number;
  /** It tells tracks apart before they have an id. */
  readonly key: number;
  readonly firstS: number;
  /** Now, and when it was last seen. */
  timeS: number;
  lastS: number;
  /** Since the detector last looked for it. */
  sinceSoughtS = 0;
  hits = 1;
  /** In a row. */
  misses = 0;
  /** One bit for each recent sweep, with the latest lowest. */
  #bits = 1;
  #recentHits = 1;
  #recentSweeps = 1;

  constructor(key: number, timeS: number) {
    this.key = key;
    this.firstS = timeS;
    this.timeS = timeS;
    this.lastS = timeS;
  }

  get confirmed(): boolean {
    return this.confirmedS !== undefined;
  }

  get hitShare(): number {
    return this.#recentHits / this.#recentSweeps;
  }

  count(isHit: boolean): void {
    const bits = (this.#bits << 1) | Number(isHit);
    this.#recentHits += Number(isHit) - (bits >> RECENT_SWEEPS);
    this.#bits = bits & ((1 << RECENT_SWEEPS) - 1);
    this.#recentSweeps = Math.min(RECENT_SWEEPS, this.#recentSweeps + 1);
    this.sinceSoughtS = 0;
    this.misses = isHit ? 0 : this.misses + 1;
    if (!isHit) return;
    this.hits++;
    this.lastS = this.timeS;
  }
}

export type Tracked<S> = TrackLife & { readonly state: S };

/** The parts in which the modes differ. */
export interface TrackerParts<M, S extends TrackState<M>> {
  /** The initiator: the state of a new track, unless this measurement cannot begin one. */
  initiate(measurement: M, timeS: number): S | undefined;
  /** Weighs what a sweep says of a track that was sought in it, where that depends on the other tracks. */
  score?(track: Tracked<S>, all: readonly Tracked<S>[], isHit: boolean): void;
  isConfirmed(track: Tracked<S>, all: readonly Tracked<S>[]): boolean;
  /** The deleter. */
  isEnded(track: Tracked<S>, all: readonly Tracked<S>[]): boolean;
  /** Of two tracks of one object, the one to keep. Nothing, if they are two objects. */
  survivorOf?(older: Tracked<S>, younger: Tracked<S>): Tracked<S> | undefined;
}

/**
 * A global-nearest-neighbour tracker, for every mode. For each capture it predicts, associates measurements with tracks
 * by one assignment, updates, deletes, and initiates tracks from what is left over.
 */
export class Tracker<M, S extends TrackState<M>> {
  /** The oldest first. */
  tracks: Tracked<S>[] = [];
  readonly #parts: TrackerParts<M, S>;
  #lastKey = 0;
  #timeS = 0;

  constructor(parts: TrackerParts<M, S>) {
    this.#parts = parts;
  }

  predict(timeS: number): void {
    for (const track of this.tracks) {
      track.timeS = timeS;
      track.sinceSoughtS += timeS - this.#timeS;
      track.state.predict(track, timeS - this.#timeS);
    }
    this.#timeS = timeS;
  }

  /**
   * Takes the measurements of the time that was last predicted. `wasSought` says whether the detector looked for a
   * track at all, since it cannot be missed while its next integration is under way.
   */
  update(measurements: readonly M[], wasSought: (state: S) => boolean = (): boolean => true): void {
    const parts = this.#parts;
    // Confirmed tracks choose first.
    const tentative = this.tracks.filter(({ confirmed }) => !confirmed);
    const confirmed = this.tracks.filter((track) => track.confirmed);
    const count = (track: Tracked<S>, isHit: boolean): void => {
      if (!isHit && !wasSought(track.state)) return;
      parts.score?.(track, this.tracks, isHit);
      track.count(isHit);
    };
    const unused = associate(tentative, associate(confirmed, measurements, count), count);
    this.tracks = this.tracks.filter((track, _, all) => !parts.isEnded(track, all));
    for (const measurement of unused) {
      const state = parts.initiate(measurement, this.#timeS);
      if (state) this.tracks.push(Object.assign(new TrackLife(++this.#lastKey, this.#timeS), { state }));
    }
    for (const track of this.tracks)
      if (!track.confirmed && parts.isConfirmed(track, this.tracks)) track.confirmedS = this.#timeS;
    this.#merge();
  }

  /** Leaves one track for each object, under the oldest id. */
  #merge(): void {
    const { survivorOf } = this.#parts;
    const { tracks } = this;
    for (let younger = tracks.length - 1; survivorOf && younger > 0; younger--) {
      for (let older = 0; older < younger; older++) {
        const survivor = survivorOf(tracks[older], tracks[younger]);
        if (!survivor) continue;
        const id = Math.min(tracks[older].id ?? Infinity, tracks[younger].id ?? Infinity);
        if (tracks[older].confirmed) survivor.confirmedS = tracks[older].confirmedS;
        survivor.id = id < Infinity ? id : undefined;
        tracks[older] = survivor;
        tracks.splice(younger, 1);
        break;
      }
    }
  }
}

/** Updates each track with its measurement or a miss, and returns the measurements that are left over. */
function associate<M, S extends TrackState<M>>(
  tracks: readonly Tracked<S>[],
  measurements: readonly M[],
  count: (track: Tracked<S>, isHit: boolean) => void,
): readonly M[] {
  if (tracks.length === 0) return measurements;
  const unused = [...measurements];
  const matched = tracks.map((track) => takeOwn(track, unused));
  const open = tracks.filter((_, row) => matched[row] === undefined);
  const gains = open.map((track) => unused.map((one) => track.state.affinity(one, track)));
  for (const match of bestMatches(gains)) matched[tracks.indexOf(open[match[0]])] = unused[match[1]];
  tracks.forEach((track, row) => {
    const measurement = matched[row];
    if (measurement) track.state.update(measurement, track);
    count(track, measurement !== undefined);
  });
  return unused.filter((one) => !matched.includes(one));
}

/** In a room most tracks own their measurement, and taking those out first keeps the assignment small. */
function takeOwn<M, S extends TrackState<M>>(track: Tracked<S>, unused: M[]): M | undefined {
  for (let k = 0; k < unused.length; k++) {
    const measurement = unused[k];
    if (!track.state.owns?.(measurement, track)) continue;
    unused.splice(k, 1);
    return measurement;
  }
  return undefined;
}
