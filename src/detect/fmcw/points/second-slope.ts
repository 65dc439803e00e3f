import { fromDb } from '../../../model/units.js';
import type { Geometry } from '../geometry.js';
import type { Tone } from '../tone.js';

/** Allows for the motion between the two triangles and for ramps that are not quite linear. */
const SLACK_BINS = 0.1;
/** An echo this strong on the first triangle cannot be missed on the second. */
const SURE_SNR = fromDb(20);
/** Natural logarithms of odds, as the scores of pairing are. */
const [MATCHED_SCORE, UNMATCHED_SCORE] = [2, -12];

/**
 * Dual-slope pairing. A second triangle with ramps of T₂ scales the range beat by T/T₂ and leaves the Doppler shift as
 * it is, so only the beats of a true pair are found there. This gives what that adds to the score of a pair.
 */
export function secondSlopeEvidence(
  second: readonly (readonly Tone[])[],
  secondRampS: number,
  secondLength: number,
  { rampS, length }: Geometry,
): (tones: readonly Tone[]) => number {
  const binsPerBin = secondLength / length;
  return ([up, down]): number => {
    const dopplerBins = (up.bin - down.bin) / 2;
    const rangeBins = ((up.bin + down.bin) / 2) * (rampS / secondRampS);
    const matches = second.filter((tones, ramp) =>
      tones.some(({ bin, sdBins }) => {
        const dueBin = binsPerBin * (rangeBins + (ramp === 0 ? dopplerBins : -dopplerBins));
        return Math.abs(bin - dueBin) < SLACK_BINS + 4 * Math.hypot(sdBins, up.sdBins, down.sdBins);
      }),
    ).length;
    if (matches === second.length) return MATCHED_SCORE;
    return matches === 0 && Math.min(up.snr, down.snr) > SURE_SNR ? UNMATCHED_SCORE : 0;
  };
}
