import { jointSd } from '../../../model/reading.js';
import { fromDb } from '../../../model/units.js';
import type { Tone } from '../tone.js';

/** An amplifier bends an echo noticeably from about a tenth of full scale, well before it clips. */
const LOUD_POWER = fromDb(-20);
/** The most that each harmonic of a loud echo may be, from the second on. Louder echoes are allowed more. */
const BENT_HARMONICS = [-22, -22, -32, -32, -40, -40, -40, -40].map(fromDb);
/** A square wave's third harmonic is 9.5 dB down. */
const CLIPPED_HARMONIC_SHARE = fromDb(-8);
/** Clipping mixes every echo with every other, and leaves no frequency clean below this. */
const CLIPPED_FLOOR_SHARE = fromDb(-25);
const IMAGE_SHARE = fromDb(-8);
/** At each turn, an IF high-pass rings in proportion to the strongest echo. That lands in the lowest bins. */
const RINGING_BINS = 3.5;
const RINGING_SHARE = fromDb(-22);
const TOLERANCE_BINS = 0.3;

type Line = Pick<Tone, 'hz' | 'sdHz' | 'power'>;

export interface Receiver {
  readonly sampleRateHz: number;
  readonly binHz: number;
  readonly iq: boolean;
  readonly clipped: boolean;
}

/** Whether the receiver could have made a tone from a stronger one: as a harmonic, a mirror image, or ringing. */
export function isDistortion(tone: Line, others: readonly Line[], receiver: Receiver): boolean {
  const { sampleRateHz, binHz, iq, clipped } = receiver;
  return others.some((source) => {
    const share = tone.power / source.power;
    if (share >= 1) return false;
    const isAt = (multiple: number): boolean => {
      const apartHz = tone.hz - multiple * source.hz;
      const toleranceHz = TOLERANCE_BINS * binHz + 3 * jointSd(tone.sdHz, multiple * source.sdHz);
      return Math.abs(apartHz - sampleRateHz * Math.round(apartHz / sampleRateHz)) < toleranceHz;
    };
    if (iq && share < IMAGE_SHARE && isAt(-1)) return true;
    if (source.power < LOUD_POWER) return false;
    if (share < RINGING_SHARE && Math.abs(tone.hz) < RINGING_BINS * binHz) return true;
    if (clipped && share < CLIPPED_FLOOR_SHARE) return true;
    const loudness = Math.sqrt(source.power / LOUD_POWER);
    return BENT_HARMONICS.some(
      (most, k) => share < (clipped ? CLIPPED_HARMONIC_SHARE : loudness * most) && (isAt(k + 2) || isAt(-k - 2)),
    );
  });
}
