import { bestMatches } from '../../../dsp/assignment.js';
import type { LeakageFilter } from '../leakage.js';
import { type Cluster, meanBinOf, mirroredClusters, RESOLVED_BINS } from './clusters.js';
import { Reflector } from './reflector.js';
import type { MeanRamp, RampFit } from './scene-fit.js';
import { type Surroundings, verdictOn } from './verdicts.js';

/** One fit of the mean sweep, with an entry in `means` and `fits` for each ramp. */
export interface FittedScene extends Surroundings {
  readonly timeS: number;
  readonly means: readonly MeanRamp[];
  readonly fits: readonly RampFit[];
  /** What an echo must exceed the noise by. */
  readonly factor: number;
  readonly leakage: LeakageFilter;
}

/**
 * Matches a fit with the reflectors that were known before it. Those that it `found` include any new ones that pass
 * `mayBeNew`. Those that it missed are `recalled` for a while, since a passing mover may have masked them.
 */
export function identifyReflectors(
  known: readonly Reflector[],
  scene: FittedScene,
  mayBeNew: (clusters: readonly Cluster[]) => boolean,
): { found: Reflector[]; recalled: Reflector[] } {
  const { timeS, means, fits, factor, leakage } = scene;
  const mirrored = mirroredClusters(fits.map(({ clusters }) => clusters));
  const gains = mirrored.map((clusters) => known.map(({ bin }) => nearness(meanBinOf(clusters), bin)));
  const matches = new Map(bestMatches(gains));
  const found = mirrored.flatMap((clusters, k) => {
    const before: Reflector | undefined = known[matches.get(k) ?? -1];
    if ((!before || before.isAbsent) && !mayBeNew(clusters)) return [];
    const reflector = before ?? new Reflector(clusters);
    reflector.refit(clusters, verdictOn(clusters, before, scene), timeS);
    return reflector;
  });
  const recalled = known.filter((one) => {
    // This passes over those that were found, too.
    if (found.some(({ bin }) => nearness(bin, one.bin) > 0)) return false;
    const seen = one.modelled.map(({ bin }, ramp) => ({
      bin,
      ...leakage.amplitudesAt(fits[ramp].withoutOthers(bin), [bin])[0],
    }));
    const leastPowers = seen.map(({ bin }, ramp) => factor * means[ramp].noiseAt(bin));
    return one.recall(seen, leastPowers, timeS);
  });
  return { found, recalled };
}

/** It is positive for two bins that cannot be resolved. */
const nearness = (a: number, b: number): number => RESOLVED_BINS - Math.abs(a - b);
