import type { Waveform } from '../../src/model/waveform.js';

/** What the transmitter is doing at one instant. */
export interface Instant {
  readonly timeS: number;
  readonly waveform: Waveform;
  /** From 0 at the bottom of the sweep to 1 at the top. */
  readonly height: number;
  readonly rising: boolean;
}

/** What lies between one output of the mixer and the converter. */
export interface Amplifier {
  pass(volts: number, instant: Instant): number;
}
