import { normalThreshold } from '../../../dsp/statistics.js';
import type { Motion } from '../../../physics/fmcw.js';
import type { Geometry } from '../geometry.js';
import type { Path } from './hough.js';
import { HoughTransform } from './hough.js';
import type { Row } from './waterfall.js';

/** No row counts for more than this score, so that one loud moment cannot make a path. */
export const MOST_SCORE = 3;
/** A shorter path says too little about its slope. */
const LEAST_ROWS = 4;
/** The running sums only nominate paths, so their threshold is lower by this. */
const NOMINATION_MARGIN = 1.5;
/** Faster than any road vehicle. A faster point is still found by its tones. */
const TOP_SPEED_MPS = 70;
/** What goes fast is long and changes its speed, so from this many steps on, the speeds are spaced by a constant ratio. */
const EVEN_STEPS = 16;

/** Scores beyond the cap still rank paths, but only by their logarithm. */
const softened = (score: number): number =>
  score > MOST_SCORE ? MOST_SCORE * (1 + Math.log(score / MOST_SCORE)) : score;

/** Where a path crosses one ramp of an earlier row, in bins. */
export function binOnPath(
  path: Motion & { readonly rangeRateMps?: number },
  ageS: number,
  ramp: number,
  geometry: Geometry,
): number {
  return geometry.binOf(path, ramp) - ((path.rangeRateMps ?? path.velocityMps) * ageS) / geometry.binM;
}

/** The capped scores along a path over the last rows, as one normal score. */
export function scoreAlong(path: Motion, rows: readonly Row[], count: number, geometry: Geometry): number {
  const used = Math.min(count, rows.length);
  let sum = 0;
  for (let k = 0; k < used; k++) {
    for (let ramp = 0; ramp < geometry.ramps; ramp++) {
      sum += Math.min(
        MOST_SCORE,
        rows[k].ramps[ramp].scores.at(binOnPath(path, rows[0].timeS - rows[k].timeS, ramp, geometry)),
      );
    }
  }
  return sum / Math.sqrt(used * geometry.ramps);
}

/** How well a path runs along the crest of a ridge. It serves only to compare one path with another. */
function heightOf(path: Motion, rows: readonly Row[], geometry: Geometry): number {
  const binsPerS = path.velocityMps / geometry.binM;
  let sum = 0;
  for (let ramp = 0; ramp < geometry.ramps; ramp++) {
    const lastBin = geometry.binOf(path, ramp);
    for (const { timeS, ramps } of rows) {
      const { scores } = ramps[ramp];
      const bin = lastBin - binsPerS * (rows[0].timeS - timeS);
      sum += softened(scores.at(bin - 0.5)) + softened(scores.at(bin)) + softened(scores.at(bin + 0.5));
    }
  }
  return sum;
}

/** Speeds so close that a path of the nearest one stays within half a bin of the truth. */
function speedsOf({ binM, couplingS, ramps, length }: Geometry, spanS: number): number[] {
  const leverS = spanS / 2 + (ramps === 2 ? couplingS : 0);
  const stepMps = binM / leverS;
  const topMps = Math.min(Math.max(TOP_SPEED_MPS, EVEN_STEPS * stepMps), (length / 2) * stepMps);
  const speeds: number[] = [];
  for (let mps = stepMps; mps <= topMps; mps += Math.max(stepMps, mps / EVEN_STEPS)) speeds.push(mps);
  return [...speeds.map((mps) => -mps).reverse(), 0, ...speeds];
}

/**
 * Track-before-detect. The Hough transform nominates paths, which are then checked against the rows, leaving out what
 * tracks already account for.
 */
export class PathSearch {
  readonly speedsMps: readonly number[];
  readonly #threshold: number;
  #hough?: HoughTransform;
  /** Each with its strength when it was last checked. The strongest comes last. */
  #nominees: { readonly path: Path; readonly strength: number }[] = [];

  constructor(geometry: Geometry, spanS: number, falseAlarmRate: number) {
    this.speedsMps = speedsOf(geometry, spanS);
    // A pair of tones must pass the false-alarm rate twice, and a path is held to the same.
    this.#threshold = normalThreshold(falseAlarmRate ** 2);
  }

  /** Takes in the latest row, once what the tracks account for has been blanked in it. */
  add(rows: readonly Row[], geometry: Geometry): void {
    this.#hough ??= new HoughTransform(this.speedsMps, rows[0], this.#threshold - NOMINATION_MARGIN);
    this.#nominees = this.#hough
      .add(rows[0], geometry)
      .map((path) => ({ path, strength: this.#strengthOf(path, rows, 'unexplained', geometry).strength }))
      .filter(({ strength }) => strength > 0)
      .sort((a, b) => a.strength - b.strength);
  }

  /** The strongest path that no track accounts for. The caller blanks it in the rows before asking again. */
  next(rows: readonly Row[], geometry: Geometry): Path | undefined {
    const nominees = this.#nominees;
    // Blanking weakens paths, so one that still leads when it is checked again is the strongest.
    for (let best = nominees.pop(); best; best = nominees.pop()) {
      const { strength } = this.#strengthOf(best.path, rows, 'unexplained', geometry);
      if (strength === 0) continue;
      const place = nominees.findLastIndex((other) => other.strength <= strength) + 1;
      if (place === nominees.length) return best.path;
      nominees.splice(place, 0, { path: best.path, strength });
    }
    return undefined;
  }

  /**
   * Climbs from a path to the top of its ridge, in the rows as they were measured. Within a wide ridge many paths pass
   * the threshold, and only the one along its crest has the right speed. It also says for how many rows that has been there.
   */
  crestOf(start: Path, rows: readonly Row[], geometry: Geometry): Path & { readonly rows: number } {
    const middleS = (rows[0].timeS - rows[rows.length - 1].timeS) / 2;
    let [best, height] = [start, heightOf(start, rows, geometry)];
    for (let from: Path | undefined; from !== best; ) {
      from = best;
      for (
        let speed = Math.max(0, from.speed - 2);
        speed <= Math.min(this.speedsMps.length - 1, from.speed + 2);
        speed++
      ) {
        const velocityMps = this.speedsMps[speed];
        // It turns about its middle, where its range is known best.
        const turnedM = (velocityMps - from.velocityMps) * (middleS - (geometry.ramps === 2 ? 0 : geometry.couplingS));
        for (let side = -0.5; side <= 0.5; side += 0.5) {
          const path = { rangeM: from.rangeM + turnedM + side * geometry.binM, velocityMps, speed };
          const own = heightOf(path, rows, geometry);
          if (own > height) [best, height] = [path, own];
        }
      }
    }
    return { ...best, rows: this.#strengthOf(best, rows, 'scores', geometry).count };
  }

  /**
   * One real channel does not show the sign of a beat, so a ridge may also be read with its lesser beat negative. Only
   * the true reading has the slope of the ridge, which takes some rows to show. This gives the other if it fits better.
   */
  betterPathOf(own: Motion, rows: readonly Row[], geometry: Geometry): (Path & { readonly rows: number }) | undefined {
    if (geometry.iq || geometry.ramps === 1) return undefined;
    const [up, down] = [geometry.binOf(own, 0), geometry.binOf(own, 1)];
    const bins = Math.abs(up) < Math.abs(down) ? [-up, down] : [up, -down];
    const { rangeM, velocityMps } = geometry.kinematicsOf(bins.map((bin) => ({ bin, sdBins: 1 })));
    const speed = this.speedsMps.findIndex((mps) => mps >= velocityMps);
    const height = heightOf(own, rows, geometry);
    if (speed < 1 || heightOf({ rangeM, velocityMps }, rows, geometry) < height / 2) return undefined;
    const other = this.crestOf({ rangeM, velocityMps, speed }, rows, geometry);
    const isOther = geometry.binOf(other, 0) * geometry.binOf(other, 1) * up * down < 0;
    return isOther && heightOf(other, rows, geometry) > height ? other : undefined;
  }

  /** Zero unless every ramp shows the path, over the last few rows or more. Otherwise its uncapped score, over the best count of rows. */
  #strengthOf(
    path: Path,
    rows: readonly Row[],
    kind: 'scores' | 'unexplained',
    geometry: Geometry,
  ): { strength: number; count: number } {
    const { ramps } = geometry;
    const upBin = geometry.binOf(path, 0);
    const downBin = geometry.binOf(path, 1);
    const binsPerS = path.velocityMps / geometry.binM;
    let up = 0;
    let down = 0;
    let uncapped = 0;
    let strength = 0;
    let count = 0;
    for (let k = 0; k < rows.length; k++) {
      const movedBins = binsPerS * (rows[0].timeS - rows[k].timeS);
      for (let ramp = 0; ramp < ramps; ramp++) {
        const { scores, unexplained } = rows[k].ramps[ramp];
        const score = (kind === 'scores' ? scores : unexplained).at((ramp === 0 ? upBin : downBin) - movedBins);
        if (ramp === 0) up += Math.min(MOST_SCORE, score);
        else down += Math.min(MOST_SCORE, score);
        uncapped += softened(score);
      }
      const scale = 1 / Math.sqrt((k + 1) * ramps);
      // A path that has nothing in its last rows is one that a target has left.
      if (k + 1 === LEAST_ROWS && scale * (up + down) < 1) return { strength: 0, count };
      const isOnBoth = ramps === 1 || 2 * Math.min(up, down) > Math.max(up, down);
      if (k + 1 < LEAST_ROWS || !isOnBoth || scale * (up + down) < this.#threshold || scale * uncapped < strength)
        continue;
      strength = scale * uncapped;
      count = k + 1;
    }
    return { strength, count };
  }
}
