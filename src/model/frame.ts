import type { Detection } from './detection.js';
import type { Track } from './track.js';
import type { Waveform } from './waveform.js';

/** Echo power against range, in dB of full scale. A moving target lies to either side of its range on the two ramps. */
export interface RangeProfile {
  /** Point k is at k times this range. */
  readonly stepM: number;
  readonly upDb: Float32Array;
  readonly downDb?: Float32Array;
}

/** All that one sweep gave. */
export interface Frame {
  /** From the first sample to the apex of this sweep. */
  readonly timeS: number;
  /** The apex in Unix time, where the source knows it. */
  readonly unixTimeS?: number;
  /** Absent, like the profile, from a module that gives only targets. */
  readonly waveform?: Waveform;
  /** In order of id. */
  readonly tracks: readonly Track[];
  /** In order of range. */
  readonly detections: readonly Detection[];
  readonly clipped: boolean;
  /** Worked out on demand. */
  profile?(): RangeProfile;
}
