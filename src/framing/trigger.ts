import { median } from '../dsp/statistics.js';

const LEAST_PULSES = 4;
const STEADY_SHARE = 0.02;
const LEAST_PERIOD_SAMPLES = 16;
/** The top and the foot of a trigger are each taken so many samples in from the extremes. */
const OUTLIERS = 3;

/** A steady train of pulses on one channel. Lengths are in samples. */
export interface Trigger {
  readonly threshold: number;
  /** −1 for a pulse that goes low. */
  readonly sign: number;
  readonly period: number;
  readonly width: number;
}

/** Where the samples pass the threshold into a pulse, with a fraction. */
export function edgesOf(samples: Float64Array, from: number, threshold: number, sign: number): number[] {
  const edges: number[] = [];
  for (let n = Math.max(1, from); n < samples.length; n++) {
    if (sign * samples[n] < sign * threshold || sign * samples[n - 1] >= sign * threshold) continue;
    const edge = n - (samples[n] - threshold) / (samples[n] - samples[n - 1]);
    if (!Number.isNaN(edge)) edges.push(edge);
  }
  return edges;
}

/** The pulse is the shorter of the two levels, unless `sign` says which it is. */
export function triggerOf(samples: Float64Array, stated?: number): Trigger | undefined {
  const sorted = samples.filter(Number.isFinite).sort();
  const threshold = (sorted[OUTLIERS] + sorted[sorted.length - 1 - OUTLIERS]) / 2;
  const sign = stated ?? (sorted[Math.floor(0.4 * sorted.length)] < threshold ? 1 : -1);
  const [starts, ends] = [sign, -sign].map((direction) => edgesOf(samples, 1, threshold, direction));
  if (starts.length < LEAST_PULSES) return undefined;
  const periods = starts.slice(1).map((at, k) => at - starts[k]);
  const usual = median(periods);
  const steady = periods.filter((period) => isInStep(period, usual));
  if (usual < LEAST_PERIOD_SAMPLES || steady.length < 0.9 * periods.length) return undefined;
  const widths = ends.filter((at) => at > starts[0]).map((at, k) => at - (starts[k] ?? at));
  return {
    threshold,
    sign,
    period: steady.reduce((sum, period) => sum + period) / steady.length,
    width: median(widths),
  };
}

export function isInStep(samples: number, period: number): boolean {
  return Math.abs(samples - period) <= Math.max(1, STEADY_SHARE * period);
}
