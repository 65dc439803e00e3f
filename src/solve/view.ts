import type { Tone } from './tone.js';

/** What one finder saw on one ramp. */
export interface View {
  readonly tones: readonly Tone[];
  /** The spectrum that it searched. */
  powerAt(hz: number): number;
  /** The power that a tone needs to be found there. */
  thresholdAt(hz: number): number;
}

export interface ChangeView extends View {
  /** The usual power of all that does not repeat. */
  noiseAt(hz: number): number;
}
