import type { Peak, Spectrum } from '../../../dsp/spectrum.js';
import { skirt } from '../tone.js';

/** A patch is what lies above this share of its peak. */
const EDGE_SHARE = 0.2;
/** A ramp that is not straight smears an echo in proportion to its beat, so gaps of this share are bridged. */
const BRIDGE_SHARE = 0.08;
const MAX_PATCHES = 12;

/** A hill in a smoothed spectrum. */
export interface Patch {
  readonly peak: Peak;
  /** Indices into the spectrum. */
  readonly from: number;
  readonly to: number;
}

/** Grows a patch from each peak, strongest first. A peak that is only another's shoulder gets none. */
export function patchesOf(smooth: Spectrum, peaks: Peak[]): Patch[] {
  const { pointsPerBin, lowestBin, highestBin } = smooth;
  const patches: Patch[] = [];
  for (const peak of peaks.sort((a, b) => b.power - a.power)) {
    const centre = Math.round(peak.bin * pointsPerBin);
    const bridge = 1 + Math.round(BRIDGE_SHARE * Math.abs(centre));
    const isTaken = (k: number): boolean => patches.some(({ from, to }) => k >= from && k <= to);
    const isSkirt = patches.some(
      (other) => peak.power < other.peak.power * skirt(Math.abs(peak.bin - other.peak.bin) - 1),
    );
    if (isSkirt || patches.some(({ from, to }) => centre >= from - bridge && centre <= to + bridge)) continue;

    const edge = (step: number): number => {
      let last = centre;
      for (let k = centre + step; Math.abs(k - last) <= bridge; k += step) {
        if (k < lowestBin * pointsPerBin || k > highestBin * pointsPerBin) break;
        // Stops in the valley before a stronger neighbour.
        if (isTaken(k) || smooth.point(k) > peak.power) return valleyBetween(smooth, centre, k, step);
        if (smooth.point(k) > EDGE_SHARE * peak.power) last = k;
      }
      return last;
    };
    if (patches.push({ peak, from: edge(-1), to: edge(1) }) === MAX_PATCHES) break;
  }
  return patches;
}

function valleyBetween(smooth: Spectrum, from: number, until: number, step: number): number {
  let valley = from;
  for (let k = from; k !== until; k += step) if (smooth.point(k) < smooth.point(valley)) valley = k;
  return valley;
}

export function centreOf(smooth: Spectrum, { peak, from, to }: Patch): { bin: number; varianceBins2: number } {
  let [total, first, second] = [0, 0, 0];
  for (let k = from; k <= to; k++) {
    const weight = Math.max(0, smooth.point(k) - EDGE_SHARE * peak.power);
    const offset = k / smooth.pointsPerBin - peak.bin;
    total += weight;
    first += weight * offset;
    second += weight * offset ** 2;
  }
  return { bin: peak.bin + first / total, varianceBins2: second / total - (first / total) ** 2 };
}
