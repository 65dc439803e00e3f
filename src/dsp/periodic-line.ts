import { addScaled } from '../model/signal.js';
import { leastSquares } from './cholesky.js';
import { SpectrumAnalyser } from './spectrum.js';
import { clamp, dot, median } from './statistics.js';
import { Window } from './window.js';

/** Less than this many cycles cannot be told from a drift. */
const LEAST_CYCLES = 1.5;
/** Noise passes its median by this factor in one bin of a thousand million. */
const OVER_MEDIAN = 30;
/** The noise beside a line is judged from this many bins to each side. */
const NOISE_BINS = 16;
/** A wander can look periodic for a few cycles. A line must be this much higher than all beside it, and more where it has so few. */
const [OVER_BESIDE, FEW_CYCLES] = [2.5, 8];
const [LEAST_VALUES, MOST_STEPS, HALVINGS] = [16, 2 ** 15, 10];

/** Values at times that are roughly `stepS` apart, and may have gaps. */
export interface Series {
  readonly timesS: Float64Array;
  readonly values: Float64Array;
  readonly stepS: number;
}

export interface LineFitResult {
  /** Of the straight line under the sinusoid, for each second. */
  readonly slope: number;
  readonly amplitude: number;
  readonly residuals: Float64Array;
}

/** The least-squares fit of a constant, a slope, and a sinusoid if it is given a frequency. */
export function fitSinusoid({ timesS, values }: Omit<Series, 'stepS'>, hz?: number): LineFitResult {
  const [ones, sinceS, cos, sin] = Array.from({ length: 4 }, () => new Float64Array(timesS.length));
  for (let n = 0; n < timesS.length; n++) {
    ones[n] = 1;
    sinceS[n] = timesS[n] - timesS[0];
    if (!hz) continue;
    cos[n] = Math.cos(2 * Math.PI * hz * sinceS[n]);
    sin[n] = Math.sin(2 * Math.PI * hz * sinceS[n]);
  }
  const columns = hz ? [ones, sinceS, cos, sin] : [ones, sinceS];
  const factors = leastSquares(columns, values, ones);
  const residuals = values.slice();
  for (const [k, column] of columns.entries()) addScaled(residuals, column, -factors[k]);
  return { slope: factors[1], amplitude: hz ? Math.hypot(factors[2], factors[3]) : 0, residuals };
}

/** The frequency of the strongest spectral line that stands out of the noise and the drift, if there is one. */
export function strongestLineHz(series: Series): number | undefined {
  const { timesS, stepS } = series;
  const steps = Math.round((timesS[timesS.length - 1] - timesS[0]) / stepS) + 1;
  if (timesS.length < LEAST_VALUES || !(steps >= LEAST_VALUES && steps <= MOST_STEPS)) return undefined;
  const analyser = new SpectrumAnalyser(Window.hann(steps), false, 2);
  const spectrumOf = (values: Float64Array): ReturnType<typeof analyser.analyse> => {
    const i = new Float64Array(steps);
    for (const [n, value] of values.entries())
      i[clamp(Math.round((timesS[n] - timesS[0]) / stepS), 0, steps - 1)] = value;
    return analyser.analyse({ i });
  };
  const spectrum = spectrumOf(fitSinusoid(series).residuals);
  const binsFrom = (low: number, high: number): number[] =>
    Array.from({ length: Math.floor(high - low) + 1 }, (_, k) => low + k);
  const noiseAt = (bin: number): number =>
    median(binsFrom(Math.max(1, bin - NOISE_BINS), Math.min(steps / 2, bin + NOISE_BINS)).map((at) => spectrum.at(at)));
  const peak = spectrum
    .peaks((bin) => bin > LEAST_CYCLES)
    .sort((a, b) => b.power - a.power)
    .find(({ bin, power }) => power > OVER_MEDIAN * noiseAt(bin));
  if (!peak) return undefined;

  const errorAt = (bin: number): number => {
    const { residuals } = fitSinusoid(series, bin / steps / stepS);
    return dot(residuals, residuals);
  };
  let best = { bin: peak.bin, error: errorAt(peak.bin) };
  for (let halving = 1; halving <= HALVINGS; halving++) {
    const tried = [-1, 1]
      .map((side) => best.bin + side / 2 ** (halving + 1))
      .map((bin) => ({ bin, error: errorAt(bin) }));
    best = [best, ...tried].reduce((a, b) => (b.error < a.error ? b : a));
  }
  const hz = best.bin / steps / stepS;
  const left = spectrumOf(fitSinusoid(series, hz).residuals);
  const beside = binsFrom(
    Math.max(0, best.bin - NOISE_BINS / 4),
    Math.min(best.bin + NOISE_BINS / 4, 1.6 * best.bin),
  ).map((bin) => left.at(bin));
  return peak.power > (OVER_BESIDE * Math.max(1, FEW_CYCLES / best.bin)) ** 2 * Math.max(...beside) ? hz : undefined;
}
