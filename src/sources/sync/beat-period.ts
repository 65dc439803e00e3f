import { SpectrumAnalyser } from '../../dsp/spectrum.js';
import { mean, median, variance } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import { MIN_RAMP_SAMPLES } from '../../model/sweep.js';

const LEAST_PERIODS = 8;
/** Stated ramp times have been wrong by a third. */
const STATED_FACTOR = 1.5;
const LEAST_PROMINENCE = 100;
const NEIGHBOUR_BINS = [3, 4, 5, 6, 7, 8, 9, 10].flatMap((apart) => [apart, -apart]);

export interface BeatPeriod {
  readonly periodSamples: number;
  /** Of the beat in one ramp, weighted by the power of each echo. */
  readonly cycles: number;
}

/**
 * How fast I + jQ rotates at each step between samples, times its power. Every echo rotates forwards on the up ramp and
 * back on the down ramp, so this is a square wave in step with the triangle: a sync that needs no wire.
 */
export function phaseRateOf(i: Float64Array, q: Float64Array): Float64Array {
  const [meanI, meanQ] = [mean(i), mean(q)];
  return i.subarray(1).map((_, n) => (i[n] - meanI) * (q[n + 1] - meanQ) - (q[n] - meanQ) * (i[n + 1] - meanI));
}

/** The period of that square wave, if these samples hold one. `statedSamples` narrows the search. */
export function findRhythm(i: Float64Array, q: Float64Array, statedSamples?: number): BeatPeriod | undefined {
  const phaseRate = phaseRateOf(i, q);
  if (phaseRate.length < LEAST_PERIODS * 2 * MIN_RAMP_SAMPLES) return undefined;
  const offset = mean(phaseRate);
  const spectrum = new SpectrumAnalyser(Window.hann(phaseRate.length), false).analyse({
    i: phaseRate.map((value) => value - offset),
  });
  const isPlausible = (bin: number): boolean => {
    const period = phaseRate.length / bin;
    const isNearStated = !statedSamples || Math.max(period / statedSamples, statedSamples / period) < STATED_FACTOR;
    return period >= 2 * MIN_RAMP_SAMPLES && isNearStated;
  };
  // Echoes beat against each other at higher frequencies. Weighing by the period favours the triangle's own.
  const [best] = spectrum.peaks(isPlausible).sort((a, b) => b.power / b.bin ** 2 - a.power / a.bin ** 2);
  if (!best || best.bin < LEAST_PERIODS) return undefined;
  const around = median(NEIGHBOUR_BINS.map((apart) => spectrum.at(best.bin + apart)));
  if (!(best.power > LEAST_PROMINENCE * around)) return undefined;

  const periodSamples = phaseRate.length / best.bin;
  const radPerSample = ((Math.PI / 4) * Math.sqrt(best.power)) / (variance(i) + variance(q));
  return { periodSamples, cycles: (radPerSample * periodSamples) / (4 * Math.PI) };
}
