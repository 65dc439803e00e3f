import type { Peak, Spectrum } from './spectrum.js';
import { LEAST_POWER } from './spectrum.js';
import { select } from './statistics.js';

/** Wide enough that a vehicle fills under half of it, and narrow enough to follow noise that falls with range. */
const STRETCH_BINS = 28;
/** This quantile is still noise when targets fill the rest. The second figure is its place in a normal distribution. */
const [QUANTILE, QUANTILE_SDS] = [0.35, -0.385];
/** Beyond this share of the band, anti-alias filters make the noise fall too steeply to follow, so the floor may only rise. */
const PASSBAND_SHARE = 0.8;
const HOLE_BINS = 2;
/** One estimate is rough, so they are averaged for about this long. */
const MEMORY_S = 1;
/** A burst of noise lifts the floor at once, but for this allowance for the roughness of one estimate. */
const BURST_SHARE = 0.7;

/** The mean and the standard deviation of the cube root of so many noise powers averaged, which is nearly normal. */
export function cubeRootOfNoise(sweeps: number): { mean: number; sd: number } {
  return { mean: 1 - 1 / (9 * sweeps), sd: 1 / Math.sqrt(9 * sweeps) };
}

const ROOTS_PER_UNIT = 64;
/** Noise hardly ever passes 16 times its mean. */
const ROOTS = Float64Array.from({ length: 16 * ROOTS_PER_UNIT + 1 }, (_, k) => Math.cbrt(k / ROOTS_PER_UNIT));

/** Of a power over the noise. Interpolating in a table saves the call to `Math.cbrt`, and from 1/16 on is good to 0.2%. */
export function cubeRoot(ratio: number): number {
  const at = ratio * ROOTS_PER_UNIT;
  if (!(at >= 4 && at < ROOTS.length - 1)) return Math.cbrt(ratio);
  const below = at | 0;
  return ROOTS[below] + (at - below) * (ROOTS[below + 1] - ROOTS[below]);
}

/**
 * The noise floor of one ramp, as an order statistic across range. Unlike a clutter map, which learns each bin over
 * time, it does not take a mover that is there from the start for noise.
 */
export class NoiseFloor {
  #usual: number[] = [];
  #values?: Float64Array;
  #isHole?: Uint8Array;
  #count = 0;
  #lastS = 0;

  /** Takes the mean power of so many sweeps, and gives the noise of one in a new spectrum. */
  estimate(spectrum: Spectrum, sweeps: number, timeS: number, fitted: readonly Peak[] = []): Spectrum {
    const { power, points, pointsPerBin, lowestBin, highestBin } = spectrum;
    const first = Math.round(lowestBin * pointsPerBin);
    const span = Math.round((highestBin - lowestBin) * pointsPerBin);
    const steps = Math.max(2, Math.round((2 * span) / (STRETCH_BINS * pointsPerBin)));
    const step = span / steps;
    const stride = Math.floor(pointsPerBin);
    const mask = points - 1;
    this.#values ??= new Float64Array(span + 1);
    const values = this.#values;
    const { mean, sd } = cubeRootOfNoise(sweeps);
    const quantileOfNoise = (mean + QUANTILE_SDS * sd) ** 3;
    const weight = Math.min(1, Math.max(1 / ++this.#count, (timeS - this.#lastS) / MEMORY_S));
    this.#lastS = timeS;

    // A fit takes the noise beside its tone away too, as does that of the leakage, so those bins are passed over.
    this.#isHole ??= new Uint8Array(points);
    const isHole = this.#isHole.fill(0);
    for (const bin of [0, ...fitted.map((tone) => tone.bin)]) {
      for (let k = Math.ceil((bin - HOLE_BINS) * pointsPerBin); k < (bin + HOLE_BINS) * pointsPerBin; k++)
        isHole[k & mask] = 1;
    }

    const levels: number[] = [];
    for (let node = 0; node <= steps; node++) {
      let count = 0;
      const end = Math.min(span, Math.ceil((node + 1) * step));
      for (let k = Math.max(0, Math.ceil((node - 1) * step)); k < end; k += stride)
        if (!isHole[(first + k) & mask]) values[count++] = power[(first + k) & mask];
      if (count === 0) values[count++] = levels.at(-1) ?? 0;
      const now = select(values, count, Math.floor(QUANTILE * count)) / quantileOfNoise + LEAST_POWER;
      // One loud moment must not lift the average for long.
      const usual = this.#usual[node] ?? now;
      this.#usual[node] = usual + weight * (Math.min(now, usual / (1 - BURST_SHARE)) - usual);
      levels.push(Math.max(Math.min(this.#usual[node], now / (1 - BURST_SHARE) ** 2), BURST_SHARE * now));
    }

    const isBeyond = (point: number): boolean => Math.abs(first + point) > (PASSBAND_SHARE * points) / 2;
    const middle = lowestBin < 0 ? steps >> 1 : 0;
    for (let node = middle + 1; node <= steps; node++)
      if (isBeyond((node + 1) * step)) levels[node] = Math.max(levels[node], levels[node - 1]);
    for (let node = middle - 1; node >= 0; node--)
      if (isBeyond((node - 1) * step)) levels[node] = Math.max(levels[node], levels[node + 1]);

    const floor = spectrum.blank();
    for (let node = 0, k = 0; node < steps; node++) {
      const end = Math.floor((node + 1) * step + 0.5);
      const ratio = (levels[node + 1] / levels[node]) ** (1 / step);
      for (let level = levels[node]; k <= end; k++, level *= ratio) floor.power[(first + k) & mask] = level;
    }
    return floor;
  }
}
