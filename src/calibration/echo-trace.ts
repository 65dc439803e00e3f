import { Cholesky } from '../dsp/cholesky.js';
import { resampleAt } from '../dsp/resample.js';
import { type Peak, SpectrumAnalyser } from '../dsp/spectrum.js';
import { clamp } from '../dsp/statistics.js';
import { residualOf, ToneFitter } from '../dsp/tone-fit.js';
import { Window } from '../dsp/window.js';
import type { Signal } from '../model/signal.js';
import { channelsOf, mapSignal } from '../model/signal.js';
import {
  coveredAt,
  NONLINEARITY_TERMS,
  type Nonlinearity,
  nonlinearityTerm,
  shareOfRamp,
  straightPositions,
} from './nonlinearity.js';

const MOST_CURVATURE = 0.7;
/** The search steps the curvature by an eighth of a cycle in mid-ramp. */
const CURVATURE_STEP_CYCLES = 0.5;
const ITERATIONS = 30;
const MOST_STEP_CYCLES = 0.2;
const BASELINE_TERMS = 3;
/** A peak nearer than this to the echo is its own. */
const RIVAL_GAP_BINS = 3;

/** One echo, followed along one ramp. */
export interface Trace {
  /** Over the whole ramp. Negative for a negative frequency. */
  readonly cycles: number;
  readonly nonlinearity: Nonlinearity;
  /** Its squared amplitude, and that of the next strongest echo among those searched. */
  readonly power: number;
  readonly rivalPower: number;
}

export interface TraceSearch {
  readonly rampSamples: number;
  /** The signed bounds of the cycles to expect. */
  readonly cycles: readonly [number, number];
  readonly nonlinear: boolean;
}

/**
 * An echo's phase is its delay times the transmitted frequency, so one still reflector draws the tuning curve.
 * This finds the strongest echo at the curvature that makes it sharpest, then fits its whole phase.
 */
export function traceEcho(signal: Signal, search: TraceSearch): Trace | undefined {
  const { rampSamples, cycles, nonlinear } = search;
  const length = signal.i.length;
  const window = Window.hann(length);
  const analyser = new SpectrumAnalyser(window, !!signal.q);
  const fitter = new ToneFitter(window, !!signal.q, signal.q ? [0.25, -0.25] : [0.25]);
  const [lowBin, highBin] = cycles.map((bound) => (bound * length) / rampSamples).sort((a, b) => a - b);
  const peaksWith = (nonlinearity: Nonlinearity): Peak[] => {
    const positions = straightPositions(nonlinearity, length, rampSamples);
    const straight = mapSignal(signal, (samples) => resampleAt(samples, positions));
    const peaks = analyser
      .analyse(residualOf(straight, fitter.fit(straight, [])))
      .peaks((bin) => bin >= lowBin && bin <= highBin);
    return peaks.sort((a, b) => b.power - a.power);
  };

  const steps = nonlinear ? Math.ceil((MOST_CURVATURE * Math.max(...cycles.map(Math.abs))) / CURVATURE_STEP_CYCLES) : 0;
  const [best] = Array.from({ length: 2 * steps + 1 }, (_, k) => steps && (MOST_CURVATURE * (k - steps)) / steps)
    .flatMap((curvature) =>
      peaksWith([curvature])
        .slice(0, 1)
        .map((peak) => ({ curvature, peak })),
    )
    .sort((a, b) => b.peak.power - a.peak.power);
  if (!best) return undefined;

  const first = nonlinear
    ? Array.from({ length: NONLINEARITY_TERMS }, (_, term) => (term === 0 ? best.curvature : 0))
    : [];
  const fit = fitPhase(signal, rampSamples, (best.peak.bin * rampSamples) / length, first, window);
  const bin = (fit.cycles * length) / rampSamples;
  const rival = peaksWith(fit.nonlinearity).find((peak) => Math.abs(peak.bin - bin) > RIVAL_GAP_BINS);
  return { ...fit, rivalPower: rival?.power ?? 0 };
}

/** Gauss-Newton on one echo with a nonlinear phase, beside a baseline on each channel. */
function fitPhase(
  signal: Signal,
  rampSamples: number,
  firstCycles: number,
  firstNonlinearity: Nonlinearity,
  window: Window,
): Omit<Trace, 'rivalPower'> {
  const length = signal.i.length;
  const channels = channelsOf(signal);
  const data = Float64Array.from(channels.flatMap((samples) => Array.from(samples)));
  const column = (value: (x: number, channel: number) => number): Float64Array =>
    data.map((_, at) => value(shareOfRamp(at % length, length, rampSamples), Math.floor(at / length)));
  const weights = data.map((_, at) => window.weights[at % length]);
  const baseline = channels.flatMap((_, own) =>
    Array.from({ length: BASELINE_TERMS }, (_, term) =>
      column((x, channel) => (channel === own ? (x - 0.5) ** term : 0)),
    ),
  );

  let [cycles, nonlinearity, power] = [firstCycles, firstNonlinearity, 0];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const phaseAt = (x: number, channel: number): number =>
      2 * Math.PI * (cycles * coveredAt(nonlinearity, x) - channel / 4);
    const cos = column((x, channel) => Math.cos(phaseAt(x, channel)));
    const sin = column((x, channel) => Math.sin(phaseAt(x, channel)));
    const [a, b] = leastSquares([cos, sin, ...baseline], data, weights);
    const turning = (shape: (x: number) => number): Float64Array =>
      column(shape).map((size, at) => 2 * Math.PI * size * (b * cos[at] - a * sin[at]));
    const shapes = [
      turning((x) => x - 0.5),
      ...nonlinearity.map((_, term) => turning((x) => nonlinearityTerm(term, x))),
    ];
    const steps = leastSquares([...shapes, cos, sin, ...baseline], data, weights).subarray(0, shapes.length);

    const share = clamp(
      MOST_STEP_CYCLES / Math.max(Math.abs(steps[0]), ...steps.subarray(1).map((step) => Math.abs(step) / 4)),
      0,
      1,
    );
    const next = cycles + share * steps[0];
    nonlinearity = nonlinearity.map((size, term) => (size * cycles + share * steps[term + 1]) / next);
    cycles = next;
    power = a * a + b * b;
  }
  return { cycles, nonlinearity, power };
}

function leastSquares(columns: readonly Float64Array[], data: Float64Array, weights: Float64Array): Float64Array {
  const dot = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, value, n) => sum + weights[n] * value * b[n], 0);
  const system = new Cholesky(columns.length);
  for (const column of columns) {
    system.row.set(columns.slice(0, system.size + 1).map((other) => dot(column, other)));
    system.addRow(dot(column, data));
  }
  return system.solve();
}
