import type { Adjustment, Controls, SearchOptions, SweepRequest } from '../../config/options.js';
import type { Notice } from '../../model/notice.js';
import type { Track } from '../../model/track.js';
import type { SpeedUnit } from '../../model/units.js';
import type { Waveform } from '../../model/waveform.js';
import type { Column } from '../picture/column.js';
import type { Strip } from '../picture/trace.js';

export const ROUTES = { pictures: '/pictures', control: '/control', tracks: '/tracks.csv' } as const;

/** How much signal the server and the page each keep. */
export const HISTORY_S = 60;
/** The server sends at least this often, so a longer silence is a lost connection. */
export const HEARTBEAT_MS = 500;

export interface Status {
  readonly title: string;
  readonly speedUnit: SpeedUnit;
  readonly state: 'live' | 'reconnecting' | 'playing' | 'paused' | 'ended';
  readonly sweepsPerS: number;
  readonly lostSweeps: number;
  readonly clipping: boolean;
  readonly progress?: number;
  readonly notices: readonly Notice[];
  readonly controls?: Controls;
  readonly search: SearchOptions;
  readonly background: 'none' | 'taking' | 'applied';
}

export interface Spectrum extends Strip {
  readonly name: string;
  readonly thresholdDb: readonly number[];
  readonly peaks: readonly number[];
}

/** The last sweep. */
export interface Snapshot {
  readonly timeS: number;
  readonly waveform?: Waveform;
  readonly shape?: string;
  readonly tracks: readonly Track[];
  readonly spectra: readonly Spectrum[];
  /** Its samples, with the down ramp after the up ramp. */
  readonly beat?: { readonly timesMs: number[]; readonly channels: number[][] };
}

/** One server-sent event. */
export interface Picture {
  /** The first on a connection. Its columns replace those that the page holds. */
  readonly first: boolean;
  readonly status: Status;
  readonly snapshot?: Snapshot;
  /** Those completed since the last picture that this page was sent. */
  readonly columns: readonly Column[];
}

/** What the page posts. A refusal comes back as plain text. */
export type Command =
  { readonly configure: SweepRequest } | { readonly adjust: Adjustment } | { readonly pause: boolean };
