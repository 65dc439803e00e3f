import type { Peak } from '../dsp/spectrum.js';
import { jointSd } from '../model/kinematics.js';
import { fromDb } from '../model/units.js';

// What a receiver makes of a loud echo, whatever the waveform.

/** Two fits of one frequency differ by this much beyond their noise, since no model is exact. */
export const SAME_FREQUENCY_BINS = 0.02;
/** An I/Q image this strong is already a gain error of three to one, so a stronger tone across zero is none. */
export const MOST_IMAGE_SHARE = 0.25;
/** Clipping makes the strongest harmonics. A square wave's third is 9.5 dB down. */
const MOST_HARMONIC_SHARE = fromDb(-8);
const HIGHEST_HARMONIC = 9;
/** Clipping mixes every echo with every other, and leaves no frequency clean below this share of the strongest. */
export const CLIPPING_FLOOR_SHARE = fromDb(-25);
/** Clipping also bends the loud tone itself, so its harmonics are this far from where they are due. */
const CLIPPED_SLACK_BINS = 0.3;

type Spectral = Peak & { readonly sdBins: number };

/** Samples in volts or in raw counts can go far beyond 1, and their full scale is then at least the strongest echo. */
const fullScalePower = (all: readonly Peak[]): number => all.reduce((most, { power }) => Math.max(most, power), 1);

/**
 * Which harmonic of a louder tone, out of `all` that there are, this one could be, by its frequency and its level. It is
 * negative across zero.
 */
export function harmonicOrder(
  tone: Spectral,
  loud: Spectral,
  all: readonly Peak[],
  length: number,
  clipped: boolean,
): number | undefined {
  if (tone.power > MOST_HARMONIC_SHARE * loud.power) return undefined;
  // An amplifier's distortion grows with its signal, so only an echo near full scale has strong harmonics.
  if (!clipped && tone.power > (loud.power * loud.power) / fullScalePower(all)) return undefined;
  for (let order = 2; order <= HIGHEST_HARMONIC; order++) {
    const slackBins =
      (clipped ? CLIPPED_SLACK_BINS : SAME_FREQUENCY_BINS) + 3 * jointSd(tone.sdBins, order * loud.sdBins);
    for (let sign = 1; sign >= -1; sign -= 2) {
      // A harmonic beyond the Nyquist frequency folds back.
      const apartBins = tone.bin - sign * order * loud.bin;
      if (Math.abs(apartBins - length * Math.round(apartBins / length)) < slackBins) return sign * order;
    }
  }
  return undefined;
}
