import type { ChannelRole, SourceOptions } from '../config/options.js';
import type { Notice } from '../model/notice.js';
import type { SampleWindow } from '../sources/sample-stream.js';

/** Where a ramp begins. */
export interface RampEdge {
  /** In samples of the stream, with a fraction. */
  readonly at: number;
  readonly up: boolean;
}

/** Finds the edges of the ramps in a stream, as it arrives. */
export interface SyncRecovery {
  /** It has no more use for the samples before this one. */
  readonly doneUntil: number;
  /** By what factor the sync's size has changed so far, where that is followed. */
  readonly gainSwing?: number;
  /** Those that the window now shows, and that were not given before. */
  find(window: SampleWindow): RampEdge[];
}

/** For how many samples the frequency stands still after a ramp's edge, and before the next edge. */
export type Rest = readonly [head: number, tail: number];

/** A way to find the ramps of one stream, and what it first measured of them. */
export interface Sync {
  /** What the ramp time is measured from, as a note says it. Absent where it rests on what the user stated. */
  readonly source?: string;
  readonly roles: readonly ChannelRole[];
  /** From one up edge to the next. */
  readonly periodSamples: number;
  /** The share of the period until the down edge. It is 1 where there are only up edges, as in most sawtooths. */
  readonly upShare: number;
  /** Of the up ramp and the down ramp. Absent where the sync cannot tell, and they are sought in the beat. */
  readonly rests?: readonly Rest[];
  /** The ramp lasts this many times as long as its samples, which are centred in it. */
  readonly overhang?: number;
  /** Whether the samples beside an edge hold the fly-back of a sawtooth. */
  readonly hasFlyback?: boolean;
  /** Nothing says which half of the triangle rises. */
  readonly isDirectionUnknown?: boolean;
  /** What the user should know of it. */
  readonly notices?: readonly Notice[];
  newRecovery(): SyncRecovery;
}

/** A stretch of a stream in which to look for a sync. */
export interface Look {
  readonly name: string;
  /** With zeros for samples that are not numbers. */
  readonly channels: readonly Float64Array[];
  readonly firstSample: number;
  readonly sampleRateHz: number;
  /** The samples of the look that follow a pause. */
  readonly pauses: readonly number[];
  /** It is all that there is, so even a single ramp must do. */
  readonly isWhole: boolean;
  readonly chirpSamples?: number;
  readonly options: SourceOptions;
}

/** Each kind of sync has one of these. It gives nothing unless the look shows that kind. */
export type SyncProbe = (look: Look) => Sync | undefined;
