import { fromDb } from '../model/units.js';
import type { Tone } from './tone.js';

const HIGHEST_HARMONIC = 9;
/** An amplifier bends an echo noticeably from about a tenth of full scale, well before it clips. */
const LOUD_POWER = fromDb(-20);
const MOST_HARMONIC_SHARE = fromDb(-15);
/** A square wave's third harmonic is 9.5 dB down. */
const MOST_CLIPPED_SHARE = fromDb(-8);
/** Clipping mixes every echo with every other, and leaves no frequency clean below this. */
const CLIPPED_FLOOR_SHARE = fromDb(-25);
const MOST_IMAGE_SHARE = fromDb(-8);
const TOLERANCE_BINS = 0.5;

export interface Receiver {
  readonly sampleRateHz: number;
  readonly binHz: number;
  readonly iq: boolean;
  readonly clipped: boolean;
}

/** Whether a tone could have been made from a stronger one by the receiver: a harmonic, or an I/Q mirror image. */
export function isDistortion(tone: Tone, others: readonly Tone[], receiver: Receiver): boolean {
  const { sampleRateHz, binHz, iq, clipped } = receiver;
  const isAt = (hz: number, toleranceHz: number): boolean => {
    const apartHz = tone.hz - hz;
    return Math.abs(apartHz - sampleRateHz * Math.round(apartHz / sampleRateHz)) < toleranceHz;
  };
  return others.some((source) => {
    const share = tone.power / source.power;
    if (iq && share < MOST_IMAGE_SHARE && isAt(-source.hz, TOLERANCE_BINS * binHz)) return true;
    if (source.power < LOUD_POWER || share > (clipped ? MOST_CLIPPED_SHARE : MOST_HARMONIC_SHARE)) return false;
    if (clipped && share < CLIPPED_FLOOR_SHARE) return true;
    for (let order = 2; order <= HIGHEST_HARMONIC; order++) {
      const toleranceHz = TOLERANCE_BINS * binHz + 2 * order * source.sdHz;
      if (isAt(order * source.hz, toleranceHz) || isAt(-order * source.hz, toleranceHz)) return true;
    }
    return false;
  });
}
