import type { Track } from '../model/track.js';
import type { SpeedUnit } from '../model/units.js';
import type { Snapshot } from '../sinks/page/protocol.js';
import type { TrackPoint } from '../sinks/picture/column.js';
import type { Theme } from '../sinks/picture/palette.js';
import type { Waterfall } from '../sinks/picture/waterfall.js';

/** All that one drawing of the page shows. */
export interface Scene {
  readonly snapshot: Snapshot;
  readonly waterfall: Waterfall;
  readonly paths: Map<number, TrackPoint[]>;
  /** The id that the user chose. */
  readonly chosen?: number;
  /** The chosen track, or with none chosen the nearest. */
  readonly followed?: Track;
  readonly theme: Theme;
  readonly speedUnit: SpeedUnit;
}

/** In CW, where none is nearest, it is the fastest. */
export function followedOf(tracks: readonly Track[], chosen: number | undefined): Track | undefined {
  if (chosen !== undefined) return tracks.find(({ id }) => id === chosen);
  const rank = ({ rangeM, velocityMps }: Track): number => rangeM ?? -Math.abs(velocityMps);
  return tracks.toSorted((a, b) => rank(a) - rank(b)).at(0);
}
