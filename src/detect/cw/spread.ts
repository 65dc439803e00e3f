import { newSamples } from '../../dsp/slab.js';
import type { Spectrum } from '../../dsp/spectrum.js';
import { mean, median } from '../../dsp/statistics.js';
import { HANN_NOISE_BINS } from '../../dsp/window.js';
import { WHEEL_TOP } from '../../model/detection.js';
import { fromDb } from '../../model/units.js';
import { MOST_IMAGE_SHARE } from '../distortion.js';
import type { ClutterMap } from './clutter-map.js';
import { MEAN_OVER_GEOMETRIC } from './clutter-map.js';

/** The speeds of a passing car's front and back differ by about twice this. */
const REACH_MPS = 1.5;
const LEAST_REACH_BINS = 4;
/** The mean power of a spread must stand this far above the usual level. */
const LEAST_SNR = fromDb(18);
/** Where the mean power is more than this many times the median, there are a few peaks, and no spread. */
const MOST_PEAKINESS = 10;
/** A click fills the whole spectrum, while a body's spread falls off to this share beyond the speed of its wheels. */
const BEYOND_SHARE = 0.1;

/** The Doppler spread of one body: a band of speeds with no single peak. */
export interface Spread {
  /** Its centroid. */
  readonly bin: number;
  /** The standard deviation of its width. */
  readonly widthBins: number;
  /** All of it, as the power of one tone. */
  readonly power: number;
  readonly snr: number;
}

/**
 * Finds the bodies that are too close to be peaks. Each part of a passing vehicle is seen at its own angle, so the echo
 * spreads over the cells that CFAR learns from. It is compared with the clutter map instead, and measured by its
 * centroid, Σ f p / Σ p. There is at most one on each side of zero.
 */
export function spreadsIn(spectrum: Spectrum, clutter: ClutterMap, mpsPerBin: number): Spread[] {
  const reachBins = Math.max(LEAST_REACH_BINS, Math.round(REACH_MPS / mpsPerBin));
  const spreads = (spectrum.lowestBin < 0 ? [1, -1] : [1]).flatMap((side) => {
    const usual = (bin: number): number => MEAN_OVER_GEOMETRIC * clutter.at(side * bin);
    const found = spreadAbove((bin) => spectrum.at(side * bin), usual, spectrum.highestBin, reachBins);
    return found ? { ...found, bin: side * found.bin } : [];
  });
  const isImage = ({ bin, power }: Spread): boolean =>
    spreads.some((other) => Math.abs(other.bin + bin) < reachBins && power < MOST_IMAGE_SHARE * other.power);
  return spreads.filter((spread) => !isImage(spread));
}

type PowerAt = (bin: number) => number;

function spreadAbove(power: PowerAt, usual: PowerAt, highestBin: number, reachBins: number): Spread | undefined {
  // A vehicle's flat side flashes at zero speed while it is abeam, and would outshine the parts that show its motion.
  const firstBin = Math.ceil(reachBins / 2);
  const binsAround = (centre: number): number[] => {
    const first = Math.max(firstBin, Math.round(centre) - reachBins);
    return Array.from({ length: Math.min(highestBin, Math.round(centre) + reachBins) - first }, (_, k) => first + k);
  };
  // A spur may be stronger than any vehicle, but is no stronger than it usually is.
  const risen = newSamples(Math.ceil(highestBin));
  for (let bin = firstBin; bin < highestBin; bin++) if (power(bin) > LEAST_SNR * usual(bin)) risen[bin] = power(bin);
  const top = topOf(risen, firstBin, Math.ceil(reachBins / 2));
  let bins = binsAround(top);
  const centroid = (): number => mean(bins.map((bin) => bin * power(bin))) / mean(bins.map(power));
  bins = binsAround(centroid());
  const levels = bins.map(power);
  const level = mean(levels);
  if (!(level > LEAST_SNR * mean(bins.map(usual))) || level > MOST_PEAKINESS * median(levels)) return undefined;
  const bin = centroid();
  const beyondBin = Math.min(highestBin - reachBins, WHEEL_TOP * bin + 2 * reachBins);
  if (median(binsAround(beyondBin).map(power)) > BEYOND_SHARE * level) return undefined;
  const widthBins = Math.sqrt(mean(bins.map((one) => (one - bin) ** 2 * power(one))) / level);
  return {
    bin,
    widthBins,
    power: (level * bins.length) / HANN_NOISE_BINS,
    snr: (level * bins.length) / median(bins.map(usual)),
  };
}

/** The middle of the band that holds the most power. */
function topOf(powers: Float64Array, firstBin: number, reachBins: number): number {
  let [sum, most, top] = [0, 0, firstBin];
  for (let bin = firstBin; bin < powers.length; bin++) {
    sum += powers[bin] - (bin - 2 * reachBins > firstBin ? powers[bin - 2 * reachBins - 1] : 0);
    if (sum > most) [most, top] = [sum, Math.max(firstBin, bin - reachBins)];
  }
  return top;
}
