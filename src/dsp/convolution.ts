import { Fourier } from './fourier.js';

/** Element k is the sum of a[n] b[k − n]. */
export function convolution(a: Float64Array, b: Float64Array): Float64Array {
  const length = a.length + b.length - 1;
  const fourier = new Fourier(Math.max(2, length));
  const [x, y] = [a, b].map((i) => fourier.forward({ i, q: new Float64Array(i.length) }));
  const product = x.map((_, at) =>
    at % 2 ? x[at - 1] * y[at] + x[at] * y[at - 1] : x[at] * y[at] - x[at + 1] * y[at + 1],
  );
  return fourier.inverse(product, length).i;
}

/** The place and the height of the parabola's top, through a value and its two neighbours. */
export function topAround(values: ArrayLike<number>, at: number): { at: number; height: number } {
  const [before, here, after] = [values[at - 1], values[at], values[at + 1]];
  const offset = (before - after) / (2 * (before - 2 * here + after));
  return Math.abs(offset) <= 1
    ? { at: at + offset, height: here - ((before - after) * offset) / 4 }
    : { at, height: here };
}

/** The index of the greatest value, from one index up to another. */
export function highestIn(values: ArrayLike<number>, from: number, until: number): number {
  let best = Math.ceil(from);
  for (let at = best; at <= until; at++) if (values[at] > values[best]) best = at;
  return best;
}
