import { newSamples } from './slab.js';

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n];
  return sum / values.length;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += a[n] * b[n];
  return sum;
}

export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += (values[n] - centre) ** 2;
  return sum / values.length;
}

/** Pearson's coefficient, from −1 to 1. It is zero if either does not vary. */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += (a[n] - meanA) * (b[n] - meanB);
  return sum / a.length / Math.sqrt(variance(a) * variance(b)) || 0;
}

/** Sorts a short list in place, by insertion, which is quicker than the built-in sort. Equal keys keep their order. */
export function sortBy<T>(items: T[], keyOf: (item: T) => number): T[] {
  for (let next = 1; next < items.length; next++) {
    const item = items[next];
    const key = keyOf(item);
    let at = next;
    for (; at > 0 && keyOf(items[at - 1]) > key; at--) items[at] = items[at - 1];
    items[at] = item;
  }
  return items;
}

const few = new Float64Array(64);

/** Sorts into the start of `few`. For so few, insertion is quicker than a call to the built-in sort. */
function sortFew(values: ArrayLike<number>): Float64Array {
  for (let next = 0; next < values.length; next++) {
    const value = values[next];
    let at = next;
    for (; at > 0 && few[at - 1] > value; at--) few[at] = few[at - 1];
    few[at] = value;
  }
  return few;
}

export function median(values: ArrayLike<number>): number {
  const { length } = values;
  if (length === 0) return Number.NaN;
  const lower = (length - 1) >> 1;
  const upper = length >> 1;
  if (length <= few.length) {
    const sorted = sortFew(values);
    return (sorted[lower] + sorted[upper]) / 2;
  }
  const copy = newSamples(length);
  copy.set(values);
  const above = select(copy, length, upper);
  // The lesser half now comes first.
  let below = lower === upper ? above : copy[lower];
  for (let n = 0; n < lower; n++) if (copy[n] > below) below = copy[n];
  return (below + above) / 2;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** Into the range from −π to π. */
export function wrapAngle(angleRad: number): number {
  return angleRad - 2 * Math.PI * Math.round(angleRad / (2 * Math.PI));
}

/** Adds a value to a list that keeps only its last `length`. */
export function remember<T>(recent: T[], value: T, length: number): void {
  recent.push(value);
  if (recent.length > length) recent.shift();
}

export interface Slope {
  readonly slope: number;
  /** As if the errors were independent. */
  readonly slopeSd: number;
}

/** The least-squares line through three or more points, taken one at a time. */
export class LineFit implements Slope {
  count = 0;
  meanY = 0;
  #meanX = 0;
  #xx = 0;
  #xy = 0;
  #yy = 0;

  get slope(): number {
    return this.#xy / this.#xx;
  }

  /** Of the points about the line. */
  get residualSd(): number {
    return Math.sqrt(Math.max(0, this.#yy - this.slope * this.#xy) / (this.count - 2));
  }

  get slopeSd(): number {
    return this.residualSd / Math.sqrt(this.#xx);
  }

  add(x: number, y: number): void {
    const offX = x - this.#meanX;
    const offY = y - this.meanY;
    const share = 1 / ++this.count;
    this.#meanX += share * offX;
    this.meanY += share * offY;
    this.#xx += (1 - share) * offX * offX;
    this.#xy += (1 - share) * offX * offY;
    this.#yy += (1 - share) * offY * offY;
  }
}

/** The shares of the latest error that move a value and its slope as a least-squares line through so many points would. */
export function lineGains(points: number): { value: number; slope: number } {
  const scale = points * (points + 1);
  return { value: (4 * points - 2) / scale, slope: 6 / scale };
}

export function fitLine(xs: readonly number[], ys: readonly number[]): Slope {
  const fit = new LineFit();
  for (let n = 0; n < xs.length; n++) fit.add(xs[n], ys[n]);
  return fit;
}

/** The value that a standard normal variable exceeds with this small chance, from the tail's asymptotic form. */
export function normalThreshold(chance: number): number {
  let sds = 3;
  for (let round = 0; round < 8; round++)
    sds = Math.sqrt(-2 * Math.log(chance * Math.sqrt(2 * Math.PI) * (sds + 1 / sds)));
  return sds;
}

/** Quickselect needs about 2 ln n passes, but one for each value where many are equal, or they rise and fall in order. */
const MOST_PASSES = 40;

/**
 * The value that has `rank` smaller ones among the first `count`, by quickselect. It puts those before it. NaN counts as
 * greater than any number.
 */
export function select(values: Float64Array, count: number, rank: number): number {
  let low = 0;
  let high = count - 1;
  for (let pass = 0; low < high; pass++) {
    const pivot = values[rank];
    if (pass === MOST_PASSES || Number.isNaN(pivot)) return values.subarray(low, high + 1).sort()[rank - low];
    values[rank] = values[high];
    let split = low;
    // Every value is exchanged, since a branch on noise is mispredicted half of the time, which costs more.
    for (let n = low; n < high; n++) {
      const value = values[n];
      values[n] = values[split];
      values[split] = value;
      split += +(value < pivot);
    }
    values[high] = values[split];
    values[split] = pivot;
    if (split <= rank) low = split + 1;
    if (split >= rank) high = split - 1;
  }
  return values[rank];
}
