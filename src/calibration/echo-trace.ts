import { LeakageFilter } from '../detect/fmcw/leakage.js';
import type { NonlinearToneFit } from '../dsp/nonlinear-tone.js';
import { fitNonlinearTone } from '../dsp/nonlinear-tone.js';
import { NONLINEARITY_TERMS, straightPositions } from '../dsp/nonlinearity.js';
import { resampleAt } from '../dsp/resample.js';
import { type Peak, SpectrumAnalyser } from '../dsp/spectrum.js';
import { Window } from '../dsp/window.js';
import type { Signal } from '../model/signal.js';
import { mapSignal } from '../model/signal.js';

const MOST_CURVATURE = 0.7;
/** The search steps the curvature by an eighth of a cycle in mid-ramp. */
const CURVATURE_STEP_CYCLES = 0.5;

/**
 * An echo's phase is its delay times the transmitted frequency, so one still reflector draws the tuning curve.
 * This finds the curvature that makes the echo near `cycles` sharpest, and then fits its whole phase.
 */
export function traceEcho(signal: Signal, rampSamples: number, cycles: number): NonlinearToneFit | undefined {
  const [{ length }, iq] = [signal.i, signal.q !== undefined];
  const window = Window.hann(length);
  const [analyser, leakage] = [new SpectrumAnalyser(window, iq), new LeakageFilter(length, iq)];
  const bin = (cycles * length) / rampSamples;
  const peaksWith = (curvature: number): Peak[] => {
    const positions = straightPositions([curvature], length, rampSamples);
    const straight = leakage.remove(mapSignal(signal, (samples) => resampleAt(samples, positions)));
    return analyser.analyse(straight).peaks((at) => Math.abs(at / bin - 1) < MOST_CURVATURE / 2);
  };
  const steps = Math.ceil((MOST_CURVATURE * Math.abs(cycles)) / CURVATURE_STEP_CYCLES);
  const [best] = Array.from({ length: 2 * steps + 1 }, (_, k) => (MOST_CURVATURE * (k - steps)) / steps)
    .flatMap((curvature) => peaksWith(curvature).map((peak) => ({ curvature, ...peak })))
    .sort((a, b) => b.power - a.power);
  if (!best) return undefined;
  const nonlinearity = Array.from({ length: NONLINEARITY_TERMS }, (_, term) => (term === 0 ? best.curvature : 0));
  return fitNonlinearTone(signal, rampSamples, { cycles: (best.bin * rampSamples) / length, nonlinearity }, window);
}
