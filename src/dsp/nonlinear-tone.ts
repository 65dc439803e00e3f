import type { Signal } from '../model/signal.js';
import { channelsOf } from '../model/signal.js';
import { leastSquares } from './cholesky.js';
import type { Nonlinearity } from './nonlinearity.js';
import { nonlinearityTerm, shareOfRamp } from './nonlinearity.js';
import type { Window } from './window.js';

const MOST_ITERATIONS = 30;
/** A longer step would leave the region in which the linearised model holds. */
const MOST_STEP_CYCLES = 0.2;
const SETTLED_CYCLES = 1e-5;
/** Offset and leakage are a parabola on each channel. */
const BASELINE_TERMS = 3;

/** The echo of one reflector on a ramp that is not quite linear. */
export interface NonlinearTone {
  /** Over the whole ramp. Negative for a negative frequency. */
  readonly cycles: number;
  readonly nonlinearity: Nonlinearity;
}

export interface NonlinearToneFit extends NonlinearTone {
  /** Its squared amplitude in the middle of the ramp. */
  readonly power: number;
  /** The cycles of the steady tone that is most like it under the window, which is what a reading sees. */
  readonly beatCycles: number;
  readonly residual: Signal;
}

/**
 * Fits A (1 + g (x − ½)) exp(j2π c u(x)) beside a baseline, by Gauss-Newton. Here x is the share of the ramp's time, u(x)
 * the share of its sweep, c the cycles, and g the tilt of the radar's gain across the band.
 */
export function fitNonlinearTone(
  signal: Signal,
  rampSamples: number,
  first: NonlinearTone,
  window: Window,
): NonlinearToneFit {
  const { length } = window;
  const channels = channelsOf(signal);
  const column = (value: (n: number, channel: number) => number): Float64Array => {
    const values = new Float64Array(channels.length * length);
    for (let at = 0; at < values.length; at++) values[at] = value(at % length, at < length ? 0 : 1);
    return values;
  };
  const data = column((n, channel) => channels[channel][n]);
  const weights = column((n) => window.weights[n]);
  const centred = column((n) => shareOfRamp(n, length, rampSamples) - 0.5);
  const baseline = channels.flatMap((_, own) =>
    Array.from({ length: BASELINE_TERMS }, (_, term) =>
      column((n, channel) => (channel === own ? centred[n] ** term : 0)),
    ),
  );
  // The phase is linear in the cycles that each of these shapes contributes.
  const shapes = [centred, ...first.nonlinearity.map((_, term) => centred.map((x) => nonlinearityTerm(term, x + 0.5)))];
  const sizes = [first.cycles, ...first.nonlinearity.map((size) => size * first.cycles)];
  const turnsAt = (n: number): number => sizes.reduce((sum, size, k) => sum + size * shapes[k][n], 0);

  let tilt = 0;
  for (let iteration = 1, isSettled = false; ; iteration++) {
    const rad = column((n, channel) => 2 * Math.PI * (turnsAt(n) - channel / 4));
    const [cos, sin] = [rad.map(Math.cos), rad.map(Math.sin)];
    const tilted = (wave: Float64Array): Float64Array => wave.map((value, at) => value * (1 + tilt * centred[at]));
    const linear = [tilted(cos), tilted(sin), ...baseline];
    const amplitudes = leastSquares(linear, data, weights);
    const [a, b] = amplitudes;
    if (isSettled || iteration === MOST_ITERATIONS) {
      const left = data.map((value, at) => linear.reduce((rest, part, k) => rest - amplitudes[k] * part[at], value));
      const [, beatCycles] = leastSquares([column(() => 1), centred], column(turnsAt), weights);
      const [cycles, ...bends] = sizes;
      const residual = { i: left.subarray(0, length), q: signal.q && left.subarray(length) };
      return { cycles, nonlinearity: bends.map((size) => size / cycles), power: a * a + b * b, beatCycles, residual };
    }
    const turning = shapes.map((shape) =>
      shape.map((size, at) => 2 * Math.PI * size * (b * linear[0][at] - a * linear[1][at])),
    );
    const tilting = centred.map((x, at) => x * (a * cos[at] + b * sin[at]));
    const [tiltStep, ...steps] = leastSquares([tilting, ...turning, ...linear], data, weights);
    // A term of the nonlinearity is at most a quarter, so its step moves the phase that much less.
    const longest = Math.max(...sizes.map((_, k) => Math.abs(steps[k]) / (k === 0 ? 1 : 4)));
    const share = Math.min(1, MOST_STEP_CYCLES / longest);
    for (const k of sizes.keys()) sizes[k] += share * steps[k];
    // At a tilt of two the echo would vanish at one end of the ramp, as that of no single reflector does.
    tilt = Math.max(-1, Math.min(1, tilt + share * tiltStep));
    isSettled = !(longest > SETTLED_CYCLES);
  }
}
