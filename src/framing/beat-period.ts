import { convolution, highestIn, topAround } from '../dsp/convolution.js';
import { resample } from '../dsp/resample.js';
import { mean, variance } from '../dsp/statistics.js';
import { MIN_RAMP_SAMPLES } from '../model/sweep.js';

/** With fewer periods, a chance likeness between two stretches could pass for one. */
const LEAST_PERIODS = 6;
/** At least this share of the power must repeat. The rest may be movers and noise. */
const LEAST_REPEATING_SHARE = 0.2;
/** A ramp that is stated rightly is within this share, as two clocks are. */
const STATED_SHARE = 0.01;
const MOST_CANDIDATES = 64;
/** A part of the mean period is real if it is this many times what noise and movers leave in that mean. */
const SIGNIFICANCE = 4;

/** One period of what repeats in a signal. */
export interface Repetition {
  readonly periodSamples: number;
  /** The mean of all whole periods, resampled to a whole number of samples. */
  readonly folded: Float64Array;
  /** The power that noise and movers leave in it. */
  readonly noise: number;
}

/**
 * The period with which a beat repeats, by autocorrelation. An echo's own cycles repeat too, but lose step at each turn,
 * so a period is judged by the mean correlation at all its multiples. `samples` have no offset.
 */
export function repetitionIn(samples: Float64Array, [least, most]: readonly [number, number]): Repetition | undefined {
  const { length } = samples;
  const power = variance(samples);
  const alike = autocorrelationOf(samples);
  const longest = Math.min(most, length / LEAST_PERIODS);
  const peaks = [];
  for (let lag = Math.ceil(Math.max(least, 2 * MIN_RAMP_SAMPLES)); lag <= longest; lag++)
    if (alike[lag] > Math.max(LEAST_REPEATING_SHARE, alike[lag - 1]) && alike[lag] >= alike[lag + 1])
      peaks.push(topAround(alike, lag));
  const [best] = peaks
    .sort((a, b) => b.height - a.height)
    .slice(0, MOST_CANDIDATES)
    .map(({ at }) => alongMultiples(alike, at))
    .sort((a, b) => b.score - a.score);
  if (!best || best.score < LEAST_REPEATING_SHARE) return undefined;

  // Any multiple of the period repeats as well as the period does.
  const whole = foldedAt(samples, best.periodSamples);
  const wholePower = variance(whole.folded);
  const mostLost = SIGNIFICANCE * whole.noise + 1e-3 * power;
  for (let parts = Math.floor(best.periodSamples / Math.max(least, 2)); parts > 1; parts--) {
    // Folding the mean period again is rough at its ends, but it rules out most parts for far less work.
    if (variance(foldedAt(whole.folded, whole.folded.length / parts).folded) < wholePower / 2 - mostLost) continue;
    const part = foldedAt(samples, best.periodSamples / parts);
    if (wholePower - variance(part.folded) < mostLost)
      return part.periodSamples < 2 * MIN_RAMP_SAMPLES ? undefined : part;
  }
  return whole;
}

/** What repeats at about a stated period, however faint it is beside a mover, whose own likeness comes and goes. */
export function repetitionNear(samples: Float64Array, statedSamples: number): Repetition | undefined {
  const multiples = Math.floor((0.75 * samples.length) / statedSamples / (1 + STATED_SHARE));
  if (multiples < LEAST_PERIODS) return undefined;
  const alike = autocorrelationOf(samples);
  let best = { periodSamples: statedSamples, score: -Infinity };
  for (
    let period = (1 - STATED_SHARE) * statedSamples;
    period < (1 + STATED_SHARE) * statedSamples;
    period += 0.25 / multiples
  ) {
    let score = 0;
    for (let multiple = 1; multiple <= multiples; multiple++) score += alike[Math.round(multiple * period)];
    if (score > best.score) best = { periodSamples: period, score };
  }
  const found = foldedAt(samples, best.periodSamples);
  return variance(found.folded) > SIGNIFICANCE * found.noise ? found : undefined;
}

function autocorrelationOf(samples: Float64Array): Float64Array {
  const [{ length }, power] = [samples, variance(samples)];
  const sums = convolution(samples, samples.toReversed()).subarray(length - 1);
  return sums.map((sum, lag) => sum / (length - lag) / power);
}

/** Each multiple places the next, and the last gives the period most finely. */
function alongMultiples(alike: Float64Array, first: number): { periodSamples: number; score: number } {
  let periodSamples = first;
  const heights: number[] = [];
  for (let multiple = 1; multiple * periodSamples < (3 * alike.length) / 4; multiple++) {
    const expected = multiple * periodSamples;
    const { at, height } = topAround(alike, highestIn(alike, expected - 1.5, expected + 1.5));
    heights.push(height);
    periodSamples = at / multiple;
  }
  // A mover may repeat for a while, but not once its range has changed.
  const half = heights.length >> 1;
  return { periodSamples, score: Math.min(mean(heights.slice(0, half)), mean(heights.slice(half))) };
}

function foldedAt(samples: Float64Array, periodSamples: number): Repetition {
  const [length, periods] = [Math.max(2, Math.round(periodSamples)), Math.floor(samples.length / periodSamples + 1e-9)];
  const folded = new Float64Array(length);
  let power = 0;
  for (let k = 0; k < periods; k++) {
    const period = resample(samples, k * periodSamples, periodSamples / length, length);
    for (let n = 0; n < length; n++) {
      folded[n] += period[n] / periods;
      power += period[n] ** 2 / length / periods;
    }
  }
  return { periodSamples, folded, noise: Math.max(0, power - mean(folded.map((x) => x * x))) / (periods - 1) };
}
