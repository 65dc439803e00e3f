import type { Tone } from './tone.js';

export interface Levels {
  /** Of the spectrum that was searched. */
  powerAt(hz: number): number;
}

/** What one finder saw on one ramp. */
export interface View extends Levels {
  readonly tones: readonly Tone[];
  /** The power that a tone needs to be found there. */
  thresholdAt(hz: number): number;
}

export interface ChangeView extends View {
  /** The usual power of all that does not repeat. */
  noiseAt(hz: number): number;
}
