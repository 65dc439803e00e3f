import type { Window } from '../../dsp/window.js';
import type { Beat } from './geometry.js';
import { LEAKAGE_BIN } from './leakage.js';

/** A sinusoid fitted to one ramp. From a real channel its frequency is positive, whatever its true sign. */
export interface Tone extends Beat {
  /** Squared amplitude, at full scale 1. */
  readonly power: number;
  /** Its power over the noise in one unwindowed bin of one sweep. */
  readonly snr: number;
  /** In the middle of the ramp. */
  readonly phaseRad: number;
}

/** Whether a frequency lies between the leakage and the Nyquist frequency. */
export function isInBand(bin: number, length: number, iq: boolean): boolean {
  const size = iq ? Math.abs(bin) : bin;
  return size > 2 * LEAKAGE_BIN && size < length / 2 - 1;
}

/** The variance of one channel's samples that gives this noise power under a Hann window. */
export function sampleVariance(noisePower: number, hann: Window, iq: boolean): number {
  return (noisePower * hann.length) / (hann.noiseBins * (iq ? 2 : 4));
}

/** The same real tone, read as a negative frequency. */
export function negated({ bin, sdBins, power, snr, phaseRad }: Tone): Tone {
  return { bin: -bin, sdBins, power, snr, phaseRad: -phaseRad };
}

export function clearestOf(tones: readonly Tone[]): Tone | undefined {
  return tones.length > 0 ? tones.reduce((best, tone) => (tone.snr > best.snr ? tone : best)) : undefined;
}

/** The same tone of I and Q, read as a beat beyond the Nyquist frequency that has aliased to a negative one. */
export function unaliased({ bin, sdBins, power, snr, phaseRad }: Tone, length: number): Tone {
  return { bin: bin + length, sdBins, power, snr, phaseRad: phaseRad + Math.PI * (length - 1) };
}
