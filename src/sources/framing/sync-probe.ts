import { mean, median, variance } from '../../dsp/statistics.js';
import { type Edge, type EdgeShape, findEdges } from './edges.js';

/** From a sound card's sharp edges to slow ones behind a filter. */
const SPANS = [3, 6, 12, 24];
const MIN_PERIODS = 3;
const PERIOD_TOLERANCE = 0.03;
const MIN_REGULAR_SHARE = 0.7;
/** A square wave's step is twice its RMS. A sine of any period that could be a sync stays under 0.9. */
const MIN_STEP_OVER_RMS = 1.2;
const MIN_SPANS_PER_RAMP = 10;
const MIN_SQUARENESS = 0.6;
const MIN_DUTY = 0.4;

export interface SyncFit {
  readonly shape: EdgeShape;
  readonly periodSamples: number;
  /** The share of the period that the sync is high. */
  readonly duty: number;
  /** The correlation with an ideal square wave. */
  readonly squareness: number;
}

/** Describes the steady square wave in these samples, if there is one. */
export function probeSync(samples: Float64Array): SyncFit | undefined {
  const finite = samples.map((value) => (Number.isFinite(value) ? value : 0));
  const rms = Math.sqrt(variance(finite));
  for (const span of SPANS) {
    const step = typicalStep(finite, span);
    if (!(step > MIN_STEP_OVER_RMS * rms)) continue;
    const fit = fitSquareWave(finite, { span, leastStep: step / 2 });
    if (fit) return fit;
  }
  return undefined;
}

/** Nearly the largest step: a click or two may be larger than the edges. */
function typicalStep(samples: Float64Array, span: number): number {
  const steps = samples.subarray(2 * span).map((value, n) => Math.abs(value - samples[n]));
  return steps.sort().at(-2 * span * MIN_PERIODS) ?? 0;
}

function fitSquareWave(samples: Float64Array, shape: EdgeShape): SyncFit | undefined {
  const { edges } = findEdges(samples, 0, shape);
  const periods = edges.slice(2).flatMap((last, n) => {
    const [first, middle] = [edges[n], edges[n + 1]];
    const whole = first.rising && !middle.rising && last.rising;
    return whole ? [{ length: last.at - first.at, high: middle.at - first.at }] : [];
  });
  const periodSamples = median(periods.map(({ length }) => length));
  const regular = periods.filter(({ length }) => Math.abs(length / periodSamples - 1) < PERIOD_TOLERANCE);
  if (regular.length < Math.max(MIN_PERIODS, MIN_REGULAR_SHARE * (edges.length / 2 - 1))) return undefined;

  const duty = mean(regular.map(({ high }) => high)) / mean(regular.map(({ length }) => length));
  const squareness = squarenessOf(samples, edges);
  const plausible =
    periodSamples >= 2 * MIN_SPANS_PER_RAMP * shape.span &&
    Math.min(duty, 1 - duty) >= MIN_DUTY &&
    squareness >= MIN_SQUARENESS;
  return plausible ? { shape, periodSamples: mean(regular.map(({ length }) => length)), duty, squareness } : undefined;
}

function squarenessOf(samples: Float64Array, edges: readonly Edge[]): number {
  const covered = samples.subarray(Math.ceil(edges[0].at), Math.ceil(edges[edges.length - 1].at));
  const centre = mean(covered);
  let agreement = 0;
  for (let edge = 1; edge < edges.length; edge++) {
    const { at, rising } = edges[edge - 1];
    for (let n = Math.ceil(at); n < edges[edge].at; n++)
      agreement += rising ? samples[n] - centre : centre - samples[n];
  }
  return agreement / covered.length / Math.sqrt(variance(covered));
}
