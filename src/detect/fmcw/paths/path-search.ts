import { newSamples } from '../../../dsp/slab.js';
import type { Spectrum } from '../../../dsp/spectrum.js';
import { normalThreshold } from '../../../dsp/statistics.js';
import type { Motion } from '../../../physics/fmcw.js';
import type { Geometry } from '../geometry.js';
import type { Row } from './waterfall.js';
import { ROWS } from './waterfall.js';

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

/** What each row leaves of the sums before it. */
const KEPT_SHARE = 1 - 2 / ROWS;

/** A straight line in range and time, which ends at `rangeM` at the time of the latest row. */
export interface Path extends Motion {
  /** Its place among the speeds that are searched. */
  readonly speed: number;
}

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
  let sum = 0;
  for (const { timeS, ramps } of rows) {
    for (let ramp = 0; ramp < ramps.length; ramp++) {
      const bin = binOnPath(path, rows[0].timeS - timeS, ramp, geometry);
      for (let side = -0.5; side <= 0.5; side += 0.5) sum += softened(ramps[ramp].scores.at(bin + side));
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

/** The scores of one row on both ramps, how many of their points lie between two sums, and the sum that nominates a path. */
interface Unfolded {
  readonly up: Float64Array;
  readonly down: Float64Array;
  readonly stride: number;
  readonly least: number;
}

/** The first few points are repeated at the end, so that four in a row can be read without wrapping around. */
const SPARE_POINTS = 8;

/** Gives 1 if the sum at one place is high once both ramps have been added to it, and otherwise 0. */
function addPoint(sums: Float64Array, at: number, scores: number, least: number): number {
  const sum = KEPT_SHARE * sums[at] + scores;
  sums[at] = sum;
  return sum > least ? 1 : 0;
}

/**
 * Adds both ramps of a row to the first `count` leaky sums of one speed, and says whether any is over `least`. It is
 * the detector's hottest loop, and takes half the time for doing four points at once.
 */
function addRow(
  sums: Float64Array,
  { up, down, stride, least }: Unfolded,
  count: number,
  travelled: number,
  shift: number,
): boolean {
  const last = sums.length - 1;
  const mask = up.length - SPARE_POINTS - 1;
  let high = 0;
  for (let k = 0; k < count; k += 4) {
    const at = k - travelled;
    const u = (k * stride + shift) & mask;
    const d = (k * stride - shift) & mask;
    high |= addPoint(sums, at & last, up[u] + down[d], least);
    high |= addPoint(sums, (at + 1) & last, up[u + stride] + down[d + stride], least);
    high |= addPoint(sums, (at + 2) & last, up[u + 2 * stride] + down[d + 2 * stride], least);
    high |= addPoint(sums, (at + 3) & last, up[u + 3 * stride] + down[d + 3 * stride], least);
  }
  return high > 0;
}

/** Every point of a spectrum, with those that a real signal's leaves out. */
function unfolded({ power, points }: Spectrum): Float64Array {
  const all = newSamples(points + SPARE_POINTS);
  all.set(power);
  for (let k = power.length; k < points; k++) all[k] = power[points - k];
  return all.copyWithin(points, 0, SPARE_POINTS);
}

/**
 * Track-before-detect by a Hough transform. For each speed v, a leaky sum that moves at v adds up the scores of the
 * waterfall: S(R, v) ← λ S(R − vΔt, v) + up(R + κv) + down(R − κv). A path therefore pairs the ramps by itself.
 * High sums are then checked against the rows, leaving out what tracks already account for.
 */
export class PathSearch {
  readonly speedsMps: readonly number[];
  readonly #threshold: number;
  /** For each speed. They are kept in rings that turn at that speed, so nothing has to be moved. */
  #sums?: Float64Array[];
  #nominees: Path[] = [];

  constructor(geometry: Geometry, spanS: number, falseAlarmRate: number) {
    this.speedsMps = speedsOf(geometry, spanS);
    // A pair of tones must pass the false-alarm rate twice, and a path is held to the same.
    this.#threshold = normalThreshold(falseAlarmRate ** 2);
  }

  /** Adds the latest row to the sums, once what the tracks account for has been blanked in it. */
  add({ timeS, ramps }: Row, geometry: Geometry): void {
    const { points, pointsPerBin } = ramps[0].unexplained;
    const [up, down = up] = ramps.map(({ unexplained }) => unfolded(unexplained));
    const stride = pointsPerBin >= 2 ? 2 : 1;
    const size = points / 2 / stride;
    const pointM = geometry.binM / pointsPerBin;
    // A sawtooth's one ramp is added twice, which keeps the loop the same.
    const least = ((this.#threshold - NOMINATION_MARGIN) * 2) / Math.sqrt(ramps.length * (1 - KEPT_SHARE ** 2));
    const row = { up, down, stride, least };
    this.#sums ??= this.speedsMps.map(() => new Float64Array(size));
    this.#nominees = [];
    for (let speed = 0; speed < this.#sums.length; speed++) {
      const sums = this.#sums[speed];
      const velocityMps = this.speedsMps[speed];
      const couplingM = geometry.couplingS * velocityMps;
      const shift = ramps.length === 2 ? Math.round(couplingM / pointM) | 0 : 0;
      const travelled = Math.round((velocityMps * timeS) / (pointM * stride)) & (size - 1);
      // Farther out, the Doppler shift takes one of the beats beyond the Nyquist frequency.
      const count = size - Math.floor(Math.abs(shift) / stride);
      if (!addRow(sums, row, count | 0, travelled, shift)) continue;
      const sumAt = (k: number): number => (k < 0 ? 0 : sums[(k - travelled) & (size - 1)]);
      for (let k = 0; k < count - 1; k++) {
        const sum = sums[(k - travelled) & (size - 1)];
        if (!(sum > least && sum > sumAt(k - 1) && sum >= sumAt(k + 1))) continue;
        const rangeM = k * stride * pointM - geometry.offsetM - (ramps.length === 2 ? 0 : couplingM);
        this.#nominees.push({ rangeM, velocityMps, speed });
      }
    }
  }

  /** The strongest path that no track accounts for. The caller blanks it in the rows before asking again. */
  next(rows: readonly Row[], geometry: Geometry): Path | undefined {
    let best: Path | undefined;
    let most = 0;
    this.#nominees = this.#nominees.filter((path) => {
      const { strength } = this.#strengthOf(path, rows, 'unexplained', geometry);
      if (strength > most) [best, most] = [path, strength];
      return strength > 0;
    });
    this.#nominees = this.#nominees.filter((path) => path !== best);
    return best;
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
  betterReadingOf(
    own: Motion,
    rows: readonly Row[],
    geometry: Geometry,
  ): (Path & { readonly rows: number }) | undefined {
    if (geometry.iq || geometry.ramps === 1) return undefined;
    const [up, down] = [geometry.binOf(own, 0), geometry.binOf(own, 1)];
    const bins = Math.abs(up) < Math.abs(down) ? [-up, down] : [up, -down];
    const { rangeM, velocityMps } = geometry.readingOf(bins.map((bin) => ({ bin, sdBins: 1 })));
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
    let up = 0;
    let down = 0;
    let uncapped = 0;
    let strength = 0;
    let count = 0;
    for (let k = 0; k < rows.length; k++) {
      for (let ramp = 0; ramp < ramps; ramp++) {
        const score = rows[k].ramps[ramp][kind].at(binOnPath(path, rows[0].timeS - rows[k].timeS, ramp, geometry));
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
