import { mean, variance } from '../dsp/statistics.js';

/** Fewer blocks say too little about their own scatter. */
const LEAST_BLOCKS = 4;
/** In white noise, the variance of 16 values passes this many times their Allan variance in one capture of twenty. */
const CHANCE_EXCESS = 1.6;

/** The standard deviations of a mean over blocks. */
export interface BlockScatter {
  /** From what is independent between blocks, and so averages away. */
  readonly noise: number;
  /** From what wanders slowly. Averaging does not reduce it, since the next reading finds it somewhere else. */
  readonly drift: number;
}

/**
 * Parts the scatter of values that are in order of time. The Allan variance, which is half the mean squared step
 * between neighbours, holds only the quick part. What the plain variance has beyond that is drift. It is doubled, since
 * the mean of a random walk strays from where it began by twice the variance that the walk shows about that mean.
 */
export function scatterOf(values: readonly number[]): BlockScatter {
  const { length } = values;
  if (length < LEAST_BLOCKS) return { noise: 0, drift: 0 };
  const allan = mean(values.slice(1).map((value, k) => (value - values[k]) ** 2)) / 2;
  const whole = (variance(values) * length) / (length - 1);
  return { noise: Math.sqrt(allan / length), drift: Math.sqrt(2 * Math.max(0, whole - CHANCE_EXCESS * allan)) };
}
