import type { Geometry } from '../detect/fmcw/geometry.js';
import { LEAST_GAP_BINS } from '../detect/fmcw/scene/clusters.js';
import { DEPTH_SHARE } from '../detect/fmcw/scene/clutter.js';
import type { MeanRamp, RampFit } from '../detect/fmcw/scene/scene-fit.js';
import { SceneFitter } from '../detect/fmcw/scene/scene-fit.js';

/** Each fit of the scene goes on from the one before, and one that has not settled after this many never does. */
const MOST_FITS = 6;
/** Tones must be free to come this near, or a close pair is described by false reflectors on either side of it. */
const CLOSE_GAP_BINS = 0.2;

/** A fit, and how near its tones were free to come. */
type GappedFit = RampFit & { readonly gapBins: number };

/**
 * Fits one ramp of a capture's mean. Tones that may come close can also fall into a false minimum, where they cancel each
 * other, so it is fitted both ways. The best fit leaves the least over the noise, with `factor` added for each tone.
 */
export function bestSceneFit(mean: MeanRamp, geometry: Geometry, factor: number): GappedFit {
  const fits = [LEAST_GAP_BINS, CLOSE_GAP_BINS].flatMap((gapBins) => {
    const fitter = new SceneFitter(geometry, factor, 0, gapBins);
    const own: { fit: GappedFit; cost: number }[] = [];
    for (let isSettled = false; !isSettled && own.length < MOST_FITS; ) {
      const fit = fitter.fit(mean);
      const cost = costOf(fit, mean.noiseAt, factor);
      isSettled = Math.abs(cost - (own.at(-1)?.cost ?? Infinity)) < 1;
      own.push({ fit: { ...fit, gapBins }, cost });
    }
    return own;
  });
  return fits.reduce((best, other) => (other.cost < best.cost - 1 ? other : best)).fit;
}

function costOf({ clusters, residual }: RampFit, noiseAt: (bin: number) => number, factor: number): number {
  const { pointsPerBin, lowestBin, highestBin } = residual;
  // The fit does not follow what lies this deep, so that must not count against it.
  const depth = (DEPTH_SHARE * Math.max(0, ...clusters.map(({ tone }) => tone.power))) / factor;
  let cost = factor * clusters.flatMap(({ parts }) => parts).length;
  for (let k = lowestBin * pointsPerBin; k < highestBin * pointsPerBin; k++)
    cost += residual.point(Math.round(k)) / (noiseAt(k / pointsPerBin) + depth) / pointsPerBin;
  return cost;
}
