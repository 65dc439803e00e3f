import { cubeRootOfNoise } from '../../../dsp/noise-floor.js';
import { POINT_EXTENT_BINS } from '../../../dsp/window.js';
import type { Motion } from '../../../physics/fmcw.js';
import type { Geometry } from '../geometry.js';
import { binOnPath } from './path-search.js';
import type { Row, Waterfall } from './waterfall.js';

/** The valleys beside a ridge are sought this many bins to each side, and farther by this share of its beat. */
const [VALLEY_BINS, VALLEY_SHARE] = [4, 0.25];
/** A Gaussian's width at half its height, in standard deviations. */
const HALF_HEIGHT_SDS = 2.355;

export interface Ridge {
  /** Of its crest, as a power over the noise floor. */
  readonly level: number;
  /** How far it stands above the valleys on both sides, in standard deviations of their own noise. */
  readonly prominence: number;
  /** The standard deviation of its power across the path. */
  readonly extentBins: number;
}

/**
 * The cross section of the waterfall along a path. Multipath and fluctuating clutter raise whole stretches above the
 * noise floor, so a target must also stand above what lies on both sides of it.
 */
export function ridgeAlong(
  path: Parameters<typeof binOnPath>[0] & { readonly extentBins: number; readonly rows: number },
  all: readonly Row[],
  geometry: Geometry,
): Ridge {
  const rows = all.slice(0, path.rows);
  const { mean, sd } = cubeRootOfNoise(rows[0].sweeps);
  const bins = rows.flatMap(({ timeS, ramps }) =>
    ramps.map((_, ramp) => binOnPath(path, rows[0].timeS - timeS, ramp, geometry)),
  );
  /** The mean cube root of the power over the noise floor. */
  const levelAt = (offset: number): number => {
    let sum = 0;
    let at = 0;
    for (const { ramps } of rows) for (const { scores } of ramps) sum += scores.at(bins[at++] + offset);
    return Math.max(mean, mean + (sd * sum) / bins.length);
  };
  const ownBin = (path.rangeM + geometry.offsetM) / geometry.binM;
  const reach = VALLEY_BINS + VALLEY_SHARE * Math.abs(ownBin);
  // A prediction may lie a little to one side of the crest.
  const crest = { offset: 0, level: 0 };
  for (let offset = -Math.round(2 * path.extentBins + 1) / 2; offset <= path.extentBins + 0.75; offset += 0.5) {
    const level = levelAt(offset);
    if (level > crest.level) Object.assign(crest, { offset, level });
  }
  const top = crest.level;

  const sides = [-0.5, 0.5].map((step) => {
    const levels = [top];
    for (
      let offset = crest.offset + step;
      Math.abs(offset) <= reach && levels[levels.length - 1] > mean;
      offset += step
    ) {
      // The leakage's own bins have been fitted away, so there is nothing nearer to compare with.
      const level = ownBin + offset < 0.5 ? mean : levelAt(offset);
      if (level > top) break;
      levels.push(level);
    }
    return levels;
  });
  const valley = Math.max(...sides.map((levels) => Math.min(...levels)));
  const halfHeight = Math.cbrt((top ** 3 + valley ** 3) / 2);
  const halfSteps = sides.map((levels) => {
    const k = levels.findIndex((level) => level < halfHeight);
    return k < 1 ? 0 : k - (halfHeight - levels[k]) / (levels[k - 1] - levels[k]);
  });
  return {
    level: (top / mean) ** 3,
    prominence: ((top / valley - 1) * mean * Math.sqrt(bins.length)) / sd,
    extentBins: Math.max(POINT_EXTENT_BINS, (halfSteps[0] + halfSteps[1]) / 2 / HALF_HEIGHT_SDS),
  };
}

/**
 * How many times brighter the place where a path ends is than it was some time ago. A mover arrives in empty space,
 * whereas a track that has hopped from one bush to the next has come to a place that was always bright.
 */
export function contrastOf(path: Motion, { level }: Ridge, waterfall: Waterfall, geometry: Geometry): number {
  const { mean, sd } = cubeRootOfNoise(waterfall.rows[0].sweeps);
  const before = mean + sd * waterfall.earlierAt(path, 'scores', geometry);
  return level / Math.max(1, (before / mean) ** 3);
}
