import { correlation, mean, median, variance } from '../../dsp/statistics.js';
import { MIN_RAMP_SAMPLES } from '../../model/sweep.js';
import { type BetterLayout, LEAST_ONE_SIDEDNESS, oneSidedness, rolesBy, strided } from './quadrature.js';

// Whether some numbers are chirps as they were read: neighbouring samples correlate, and each chirp is like the last.

/** Things that correlate by more than the first of these are alike, and by less than the second are not. */
const [ALIKE, UNLIKE] = [0.8, 0.5];
/** I and Q correlate by less than the first figure. Over many rows, the second is enough one-sidedness, though each is noisy. */
const [UNRELATED, LEAST_USUAL_SIDEDNESS] = [0.3, 0.45];
/** So few rows are channels more likely than chirps. */
const MOST_CHANNELS = 4;
/** Along a row that holds one sample of every chirp, the numbers vary by under this share of what they do across rows. */
const TRANSPOSED_SHARE = 0.1;
/** A period is sought in so many numbers. */
const MOST_NUMBERS = 8192;

export const correlationAt = (numbers: Float64Array, lag: number): number =>
  correlation(numbers.subarray(lag), numbers.subarray(0, numbers.length - lag)) || 0;

/** For the first rows of one real channel that were read as chirps, out of `rowCount` in a matrix. */
export function betterAxesFor(
  rows: readonly Float64Array[],
  rowCount: number,
  rowLength: number,
): BetterLayout | undefined {
  if (rows.length < 2 || rows.some(({ length }) => length !== rowLength) || rowLength < MIN_RAMP_SAMPLES)
    return undefined;
  const over = (measure: (row: Float64Array, k: number) => number): number => median(rows.map(measure));
  const pairOf = (row: Float64Array): [Float64Array, Float64Array] => [strided(row, 0, 2), strided(row, 1, 2)];
  if (rowLength % 2 === 0 && Math.abs(over((row) => correlation(...pairOf(row)))) < UNRELATED) {
    const sidedness = over((row) => oneSidedness(...pairOf(row)));
    // A real tone near a quarter of the sample rate is in quadrature with itself too, but two samples on it has turned over.
    if (Math.abs(sidedness) > LEAST_USUAL_SIDEDNESS && over((row) => correlationAt(row, 2)) > -UNRELATED) {
      const flags = `--axes chirp,sample=${rowLength / 2},channel=2 --channels ${rolesBy(sidedness)}`;
      return { why: 'has I and Q in turn along each row', flags };
    }
  }
  if (rowCount <= MOST_CHANNELS && rows.slice(1).every((row, k) => Math.abs(correlation(row, rows[k])) < UNLIKE))
    return { why: 'has rows that do not repeat as chirps do, and may be channels', flags: '--axes channel,sample' };
  if (
    rowCount >= MIN_RAMP_SAMPLES &&
    rowCount < Infinity &&
    over(variance) < TRANSPOSED_SHARE * variance(rows.map(mean))
  )
    return { why: 'has its chirps in columns, since its rows hardly vary', flags: '--axes sample,chirp' };
  return betterAxesThanPeriod(Float64Array.from(rows.flatMap((row) => [...row])), rowLength);
}

/** For one run of numbers in which I, Q and antennas may take turns, a chirp of each at a time. */
export function betterAxesInRun(all: Float64Array): BetterLayout | undefined {
  const numbers = all.subarray(0, MOST_NUMBERS);
  const likeness = Array.from({ length: Math.floor(numbers.length / 3) }, (_, lag) =>
    lag < 2 * MIN_RAMP_SAMPLES ? 0 : correlationAt(numbers, lag),
  );
  const least = Math.max(ALIKE, 0.95 * Math.max(...likeness));
  const period = likeness.findIndex((value, lag) => value > least && value >= (likeness[lag + 1] ?? 0));
  if (period < 0) return undefined;
  const [best] = [1, 2, 4]
    .map((antennas) => ({ antennas, length: period / antennas / 2 }))
    .filter(({ length }) => Number.isInteger(length) && length >= MIN_RAMP_SAMPLES)
    .flatMap(({ antennas, length }) => {
      const [pair, outer] = [numbers.subarray(0, 2 * length), antennas > 1 ? `chirp,antenna=${antennas}` : 'chirp'];
      const inTurn = correlationAt(pair, 2) > -UNLIKE ? oneSidedness(strided(pair, 0, 2), strided(pair, 1, 2)) : 0;
      return [
        {
          axes: `${outer},channel=2,sample=${length}`,
          sidedness: oneSidedness(pair.subarray(0, length), pair.subarray(length)),
        },
        { axes: `${outer},sample=${length},channel=2`, sidedness: inTurn },
      ];
    })
    .sort((a, b) => Math.abs(b.sidedness) - Math.abs(a.sidedness));
  if (!best || Math.abs(best.sidedness) < LEAST_ONE_SIDEDNESS) return undefined;
  const why = `repeats every ${period} numbers, in which I and Q take turns`;
  return { why, flags: `--axes ${best.axes} --channels ${rolesBy(best.sidedness)} --mode sawtooth` };
}

/** For one channel that was cut into periods by the clock alone. */
export function betterAxesThanPeriod(numbers: Float64Array, periodSamples: number): BetterLayout | undefined {
  const lags = [Math.floor(periodSamples), Math.ceil(periodSamples)];
  if (3 * periodSamples > numbers.length || lags.some((lag) => correlationAt(numbers, lag) > UNLIKE)) return undefined;
  return betterAxesInRun(numbers);
}
