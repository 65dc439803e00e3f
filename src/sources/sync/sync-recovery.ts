import type { SampleWindow } from './sample-stream.js';

/** Where a ramp begins. */
export interface RampEdge {
  /** In samples of the stream, with a fraction. */
  readonly at: number;
  readonly up: boolean;
}

/** Finds the edges of the triangle in a stream, as it arrives. */
export interface SyncRecovery {
  readonly kind: 'square' | 'pulse' | 'beat';
  /** As first measured. */
  readonly periodSamples: number;
  readonly upShare: number;
  /** It has no more use for the samples before this one. */
  readonly doneUntil: number;
  /** Those that the window now shows, and that were not given before. */
  find(window: SampleWindow): RampEdge[];
}
