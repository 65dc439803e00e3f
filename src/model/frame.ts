import type { Detection } from './detection.js';
import type { Pass } from './pass.js';
import type { Capture } from './sweep.js';
import type { Track } from './track.js';
import type { Waveform } from './waveform.js';

/** What is not a triangle. */
export type Shape = 'sawtooth' | 'cw' | 'pulsed' | 'fsk';

/** Echo power against range, in dB of full scale. A moving target lies to either side of its range on the two ramps. */
export interface RangeProfile {
  /** Point k is at k times this range. */
  readonly stepM: number;
  readonly upDb: Float32Array;
  readonly downDb?: Float32Array;
  /** What an echo must reach to be detected, at a range on one ramp. */
  thresholdDb(rangeM: number, ramp: 'up' | 'down'): number;
  /** Where the beats of each detection lie. */
  readonly peaks: readonly { readonly upM: number; readonly downM?: number }[];
}

/** Echo power against velocity, in dB of full scale, from an unswept carrier. */
export interface SpeedProfile {
  /** Point k is at `firstMps` plus k times `stepMps`. */
  readonly firstMps: number;
  readonly stepMps: number;
  readonly levelsDb: Float32Array;
  thresholdDb(velocityMps: number): number;
}

/** How strongly the recent sweeps show a mover at each range and velocity. */
export interface RangeVelocityMap {
  /** Point k of each row is at `firstM` plus k times `stepM`. */
  readonly firstM: number;
  readonly stepM: number;
  /** The velocity of each row, in rising order. The steps need not be even. */
  readonly velocitiesMps: readonly number[];
  /** The mean power over the noise. */
  readonly rowsDb: readonly Float32Array[];
}

/** All that one sweep gave. It never changes, and its methods give the same answer whenever they are called. */
export interface Frame {
  /** From the first sample to the apex of this sweep. */
  readonly timeS: number;
  /** The apex in Unix time, where the source knows it. */
  readonly unixTimeS?: number;
  /** The time since the frame before, if the device was away in between. No track outlives that. */
  readonly gapS?: number;
  /** Absent, like the profile, from a module that gives only targets. */
  readonly waveform?: Waveform;
  /** In order of id. */
  readonly tracks: readonly Track[];
  /** In order of range. */
  readonly detections: readonly Detection[];
  /** The moving objects that are now known to have gone. */
  readonly passes: readonly Pass[];
  /** Absent for a triangle. */
  readonly shape?: Shape;
  readonly clipped: boolean;
  /** Worked out on demand. For triangles and sawtooths, `moving` leaves out the fixed scene. */
  profile?(only?: 'moving'): RangeProfile;
  /** In CW, in place of `profile`. */
  speedProfile?(): SpeedProfile;
  /** Worked out on demand, for triangles and sawtooths, and out to `maxRangeM` if that is given. */
  rangeVelocity?(maxRangeM?: number): RangeVelocityMap;
}

/** A frame with the capture that it was made from, for the outputs that need the samples. */
export interface Processed {
  readonly frame: Frame;
  readonly capture: Capture;
}

export function shapeOf({ kind }: Capture): Shape | undefined {
  return kind === 'triangle' || kind === 'report' ? undefined : kind;
}
