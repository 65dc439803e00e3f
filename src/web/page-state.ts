import { isMover } from '../model/detection.js';
import type { Track } from '../model/track.js';
import type { SpeedUnit } from '../model/units.js';
import type { Snapshot } from '../sinks/page/protocol.js';
import type { TrackPoint } from '../sinks/picture/column.js';
import type { Theme } from '../sinks/picture/palette.js';
import type { WaterfallImage } from '../sinks/picture/waterfall.js';

/** All that one drawing of the page shows. */
export interface PageState {
  readonly snapshot: Snapshot;
  /** The tracks, with the movers first and each kind in order of strength. */
  readonly ranked: readonly Track[];
  readonly waterfall: WaterfallImage;
  readonly paths: Map<number, TrackPoint[]>;
  /** The id that the user chose. */
  readonly chosen?: number;
  /** The chosen track, or with none chosen the first of `ranked`. */
  readonly followed?: Track;
  readonly theme: Theme;
  readonly speedUnit: SpeedUnit;
}

/** So many tracks are numbered in the charts. More numbers than that would hide each other. */
const NUMBERED_TRACKS = 6;

/** Whether a track is drawn in its colour and with its number. The fainter ones that stand still recede. */
export function isProminent(id: number, { ranked, followed }: PageState): boolean {
  const place = ranked.findIndex((track) => track.id === id);
  return place < NUMBERED_TRACKS || id === followed?.id || isMover(ranked[place]);
}
