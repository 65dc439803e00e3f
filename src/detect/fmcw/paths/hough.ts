import type { Spectrum } from '../../../dsp/spectrum.js';
import { clamp } from '../../../dsp/statistics.js';
import type { Motion } from '../../../physics/fmcw.js';
import type { Geometry } from '../geometry.js';
import type { Row } from './waterfall.js';

/** A straight line in range and time, which ends at `rangeM` at the time of the latest row. */
export interface Path extends Motion {
  /** Its place among the speeds that are searched. */
  readonly speed: number;
}

// A score is rounded to one of 16 levels, from −2.4 to 3.6, which adds 1% to its variance. A sum then fits in a byte,
// and one operation on a 32-bit word serves four ranges.
const [LEVELS_PER_SD, ZERO_LEVEL, TOP_LEVEL] = [2.5, 6, 15];
/** Each row takes away an eighth of a sum, so that it remembers about as many rows as the waterfall holds. */
const LEAK_BITS = 3;
const KEPT_SHARE = 1 - 2 ** -LEAK_BITS;
/** Where a sum settles in noise. The eighth is rounded down, which leaves it a little higher. */
const NOISE_SUM = (2 * ZERO_LEVEL + KEPT_SHARE / 2) / (1 - KEPT_SHARE);
const EACH_BYTE = 0x01010101;

const levelOf = (score: number): number => clamp((LEVELS_PER_SD * score + ZERO_LEVEL + 0.5) | 0, 0, TOP_LEVEL);

/**
 * A Hough transform that is kept up to date a row at a time. For each speed v, a leaky sum that moves at v adds up the
 * scores of the waterfall: S(R, v) ← λ S(R − vΔt, v) + up(R + κv) + down(R − κv). A path thus pairs the ramps by itself.
 */
export class HoughTransform {
  readonly #speedsMps: readonly number[];
  /** The points of a spectrum from one sum to the next, and the count of sums for each speed. */
  readonly #stride: number;
  readonly #size: number;
  readonly #leastSum: number;
  /**
   * The levels of the latest row on each ramp, and then the sums of this row and of the one before. The sums of two
   * speeds are parted by as many that hold only noise, for a path to come from. One array is quicker than several.
   */
  readonly #bytes: Uint8Array;
  readonly #words: DataView;
  /** Where each of those begins. */
  readonly #levels: number[];
  #sums: number;
  #earlier: number;
  #lastS = 0;

  /** It is made for rows like the given one, and gives the paths that stand `leastScore` standard deviations over the noise. */
  constructor(speedsMps: readonly number[], { ramps }: Row, leastScore: number) {
    const { points, pointsPerBin } = ramps[0].unexplained;
    this.#speedsMps = speedsMps;
    this.#stride = pointsPerBin >= 2 ? 2 : 1;
    this.#size = points / 2 / this.#stride;
    // A sawtooth's one ramp is added twice, which keeps the loop the same.
    const noiseSd = (2 * LEVELS_PER_SD) / Math.sqrt(ramps.length * (1 - KEPT_SHARE ** 2));
    this.#leastSum = clamp(Math.floor(NOISE_SUM + leastScore * noiseSd), 0, 254);
    const levelBytes = points + 8;
    const sumBytes = (2 * speedsMps.length + 1) * this.#size + 4;
    this.#levels = ramps.map((_, ramp) => ramp * levelBytes);
    this.#sums = ramps.length * levelBytes;
    this.#earlier = this.#sums + sumBytes;
    this.#bytes = new Uint8Array(this.#earlier + sumBytes).fill(ZERO_LEVEL).fill(NOISE_SUM, this.#sums);
    this.#words = new DataView(this.#bytes.buffer);
  }

  /** Adds what no track accounts for in a new row, and gives the paths whose sums are high peaks along the range. */
  add({ timeS, ramps }: Row, { binM, couplingS, offsetM }: Geometry): Path[] {
    const size = this.#size;
    const stride = this.#stride;
    const pointM = binM / ramps[0].unexplained.pointsPerBin;
    const sumsPerM = 1 / (stride * pointM);
    const pointsPerMps = ramps.length === 2 ? couplingS / pointM : 0;
    for (let ramp = 0; ramp < ramps.length; ramp++) this.#quantise(ramps[ramp].unexplained, this.#levels[ramp]);
    [this.#sums, this.#earlier] = [this.#earlier, this.#sums];

    const paths: Path[] = [];
    for (let speed = 0; speed < this.#speedsMps.length; speed++) {
      const velocityMps = this.#speedsMps[speed];
      const rate = velocityMps * sumsPerM;
      const moved = clamp(Math.floor(rate * timeS) - Math.floor(rate * this.#lastS), -size, size) | 0;
      const shift = Math.floor(velocityMps * pointsPerMps + 0.5) | 0;
      // Farther out, the Doppler shift takes one of the beats beyond the Nyquist frequency.
      const count = size - ((Math.abs(shift) / stride) | 0);
      const first = (2 * speed + 1) * size;
      if (!this.#addSpeed(first, count, moved, shift)) continue;
      const nearestM = -offsetM - (ramps.length === 2 ? 0 : couplingS * velocityMps);
      for (const k of this.#peaksOf(this.#sums + first, count))
        paths.push({ rangeM: nearestM + k / sumsPerM, velocityMps, speed });
    }
    this.#lastS = timeS;
    return paths;
  }

  /** Points that are a stride apart lie side by side, so the even ones come first where the stride is 2. */
  #placeOf(point: number): number {
    return this.#stride === 1 ? this.#size + point : this.#size * (1 + 2 * (point & 1)) + (point >> 1);
  }

  #quantise({ power, points, lowestBin }: Spectrum, first: number): void {
    const bytes = this.#bytes;
    const stride = this.#stride;
    for (let start = 0; start < stride; start++) {
      let ahead = first + this.#placeOf(start);
      let behind = first + this.#placeOf(start - stride);
      for (let k = start; 2 * k < points; k += stride) bytes[ahead++] = levelOf(power[k]);
      // One real channel shows a negative beat as a positive one.
      for (let k = stride - start; 2 * k <= points; k += stride)
        bytes[behind--] = levelOf(power[lowestBin < 0 ? points - k : k]);
    }
  }

  /** Moves the sums of one speed on and adds both ramps to them. It says whether any of them may be high. */
  #addSpeed(first: number, count: number, moved: number, shift: number): boolean {
    const words = this.#words;
    const into = this.#sums + first;
    const from = this.#earlier + first - moved;
    const up = this.#levels[0] + this.#placeOf(shift);
    const down = this.#levels[this.#levels.length - 1] + this.#placeOf(-shift);
    // With this added, half of a high sum reaches the top bit of its byte.
    const lift = Math.imul(EACH_BYTE, 128 - (this.#leastSum >> 1));
    const leakBits = LEAK_BITS;
    const leakMask = Math.imul(EACH_BYTE, 0xff >> leakBits);
    let lifted = 0;
    for (let k = 0; k < count; k += 4) {
      const old = words.getInt32(from + k, true);
      const added = words.getInt32(up + k, true) + words.getInt32(down + k, true);
      const sum = (old - ((old >> leakBits) & leakMask) + added) | 0;
      words.setInt32(into + k, sum, true);
      lifted |= ((sum >> 1) & 0x7f7f7f7f) + lift;
    }
    return (lifted & 0x80808080) !== 0;
  }

  /** A strong target reaches the top level over its whole width, so a flat top counts as one peak, in its middle. */
  #peaksOf(first: number, count: number): number[] {
    const sums = this.#bytes;
    const least = this.#leastSum;
    const peaks: number[] = [];
    for (let k = 0; k < count - 1; k++) {
      const sum = sums[first + k];
      if (sum <= least || sum <= sums[first + k - 1]) continue;
      const start = k;
      while (k < count - 1 && sums[first + k + 1] === sum) k++;
      if (sums[first + k + 1] < sum) peaks.push((start + k) / 2);
    }
    return peaks;
  }
}
