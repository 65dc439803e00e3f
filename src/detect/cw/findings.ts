import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { CLIPPING_FLOOR_SHARE, harmonicOrder, SAME_FREQUENCY_BINS } from '../distortion.js';
import { TWO_SIDED_SHARE } from './clutter-map.js';
import type { DopplerPeak } from './peak-finder.js';

// Which of the peaks of a short window and a long one are echoes in their own right.

/** A peak that is this much stronger in the short window than in the long one is coming, going or gliding. */
const UNSTEADY = 2;
/** A peak of this SNR in the long window has gone if the short one shows under this share of it. */
const [SEEN_IN_SHORT_SNR, GONE_SHARE] = [60, 0.1];
/** What a body or an abrupt start spills beside its peak: this share one short bin away, falling as the square. */
const SPILL_SHARE = 0.15;

/** A peak in the bins of the shortest window. */
export type Finding = DopplerPeak & { readonly ageS: number };

/** Each peak from the window that suits it: the long one, unless the peak is brief or glides. */
export function bestOf(short: readonly Finding[], long: readonly Finding[], shortSpectrum: Spectrum): Finding[] {
  const isNear = (a: Peak, b: Peak): boolean => Math.abs(a.bin - b.bin) < 1.5;
  const brief = short.filter((peak) =>
    long.every((other) => !isNear(peak, other) || peak.power > UNSTEADY * other.power),
  );
  const hasGone = ({ bin, power, contrast }: Finding): boolean =>
    contrast > SEEN_IN_SHORT_SNR && shortSpectrum.at(bin) < GONE_SHARE * power;
  return [...brief, ...long.filter((peak) => !hasGone(peak) && !brief.some((other) => isNear(peak, other)))];
}

/** What the receiver could have made of a stronger peak. An integrated image is told by the single windows of its source. */
export function distortionOf(
  peak: Finding,
  all: readonly Finding[],
  length: number,
  clipped: boolean,
): 'image' | 'harmonic' | 'clipping' | undefined {
  const isImage = (source: Finding): boolean =>
    Math.abs(peak.bin + source.bin) < 0.5 + 3 * peak.sdBins &&
    peak.power < (peak.isIntegrated ? 1 : TWO_SIDED_SHARE) * source.power;
  if (all.some(isImage)) return 'image';
  // A body's harmonics are as broad as it is, so they are given the slack of a clipped tone.
  const blurred = { bin: peak.bin, power: peak.power, sdBins: peak.sdBins + 0.1 };
  if (all.some((loud) => harmonicOrder(blurred, loud, all, length, clipped))) return 'harmonic';
  return clipped && all.some(({ power }) => peak.power < CLIPPING_FLOOR_SHARE * power) ? 'clipping' : undefined;
}

/** Pick-up on a lead is a real signal, so it is at the very same frequency on both sides of zero. */
export function isTwoSided({ bin, sdBins, power }: Finding, all: readonly Finding[]): boolean {
  return all.some(
    (other) => Math.abs(bin + other.bin) < SAME_FREQUENCY_BINS + 3 * sdBins && other.power > TWO_SIDED_SHARE * power,
  );
}

export function isSpill({ bin, power }: Finding, all: readonly Finding[]): boolean {
  return all.some((other) => power < (SPILL_SHARE * other.power) / Math.max(1, (other.bin - bin) ** 2));
}
