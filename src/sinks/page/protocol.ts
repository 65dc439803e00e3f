import type { Adjustment, Controls, SearchOptions, SweepRequest } from '../../config/options.js';
import type { RangeVelocityMap } from '../../model/frame.js';
import type { Notice } from '../../model/notice.js';
import type { Pass } from '../../model/pass.js';
import type { Track } from '../../model/track.js';
import type { SpeedUnit } from '../../model/units.js';
import type { Waveform } from '../../model/waveform.js';
import type { Column } from '../picture/column.js';
import type { Strip } from '../picture/trace.js';

export const ROUTES = {
  pictures: '/pictures',
  control: '/control',
  tracks: '/tracks.csv',
  passes: '/passes.csv',
  profile: '/profile.toml',
} as const;

/** How much signal the server and the page each keep. */
export const HISTORY_S = 60;
/** The server sends at least this often, so a longer silence is a lost connection. */
export const HEARTBEAT_MS = 500;

export interface Status {
  readonly title: string;
  readonly speedUnit: SpeedUnit;
  readonly state: 'live' | 'reconnecting' | 'playing' | 'paused' | 'solving' | 'ended';
  readonly sweepsPerS: number;
  readonly lostSweeps: number;
  readonly clipping: boolean;
  readonly progress?: number;
  readonly notices: readonly Notice[];
  readonly controls?: Controls;
  readonly search: SearchOptions;
  readonly background: 'none' | 'taking' | 'applied';
  /** The times that a file spans, if it can be played again. Its end is an estimate until it has been reached. */
  readonly fileS?: readonly [start: number, end: number];
  /** Where the page may save files. */
  readonly folder?: string;
  /** The recording that is being written. */
  readonly recording?: string;
  /** The latest that was finished. */
  readonly recorded?: string;
  readonly reading?: Report;
  readonly calibration?: Report;
  readonly calibrationInUse?: CalibrationInUse;
  /** In words, by the id of a track. */
  readonly vibrations: Readonly<Record<number, string | undefined>>;
}

export interface CalibrationInUse {
  readonly name: string;
  /** Absent where it is part of a recording. */
  readonly path?: string;
  readonly isSuspended: boolean;
  readonly summary: string;
  readonly points: readonly { readonly distanceM: number; readonly text: string }[];
}

/** What has come of the latest reading or calibration step. */
export interface Report {
  readonly state: 'taking' | 'done' | 'failed';
  /** Each target of a reading, or the whole of a calibration. */
  readonly results: readonly string[];
  readonly notices: readonly Notice[];
}

export interface PlainSpectrum extends Strip {
  readonly name: string;
  readonly thresholdDb: readonly number[];
  readonly peaks: readonly number[];
  /** The track that each peak belongs to, or 0 if it has none yet. */
  readonly peakIds: readonly number[];
  /** The highest level of each point since max-hold was switched on. */
  readonly heldDb?: readonly number[];
}

/** A range-velocity map, as JSON can carry it. */
export interface PlainMap extends Omit<RangeVelocityMap, 'rowsDb'> {
  readonly rowsDb: readonly (readonly number[])[];
}

/** The last sweep. */
export interface Snapshot {
  readonly timeS: number;
  readonly waveform?: Waveform;
  readonly shape?: string;
  readonly tracks: readonly Track[];
  readonly spectra: readonly PlainSpectrum[];
  readonly map?: PlainMap;
  /** The latest passes, the newest first, and how many there have been. */
  readonly passes: readonly Pass[];
  readonly passCount: number;
  /** Its samples, with the down ramp after the up ramp. */
  readonly beat?: { readonly timesMs: number[]; readonly channels: number[][] };
}

/** One server-sent event. */
export interface Picture {
  /** The first on a connection. Its columns replace those that the page holds. */
  readonly first: boolean;
  readonly status: Status;
  readonly snapshot?: Snapshot;
  /** Whether the map is left out, since it is that of the picture before. */
  readonly keepsMap: boolean;
  /** Those completed since the last picture that this page was sent. */
  readonly columns: readonly Column[];
}

export type PageStep =
  | { readonly kind: 'background' }
  | { readonly kind: 'range'; readonly distanceM: number }
  | { readonly kind: 'rcs'; readonly radiusM: number };

/** What the page posts. A refusal comes back as plain text. */
export type PageCommand =
  | { readonly configure: SweepRequest }
  | { readonly adjust: Adjustment }
  | { readonly pause: boolean }
  | { readonly seek: { readonly timeS: number; readonly play?: boolean } }
  | { readonly maxHold: boolean }
  | { readonly record: boolean }
  | { readonly measure: { readonly label?: string } }
  | { readonly calibrate: PageStep }
  | { readonly removePoint: { readonly distanceM: number } }
  | { readonly cancel: true };
