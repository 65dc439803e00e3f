import { mean, median, variance } from '../../dsp/statistics.js';
import { type Edge, type EdgeShape, edgeMargin, findEdges } from './edges.js';
import type { SampleWindow } from './sample-stream.js';
import type { RampEdge, SyncRecovery } from './sync-recovery.js';

/** From a sound card's sharp edges to slow ones behind a filter. */
const SPANS = [3, 6, 12, 24];
export const MIN_PERIODS = 3;
const PERIOD_TOLERANCE = 0.03;
const MIN_REGULAR_SHARE = 0.7;
/** A square wave's step is twice its RMS. A sine of any period that could be a sync stays under 0.9. */
const MIN_STEP_OVER_RMS = 1.2;
const MIN_SPANS_PER_RAMP = 10;
const MIN_SQUARENESS = 0.6;
const MIN_DUTY = 0.4;

export interface SquareFit {
  readonly shape: EdgeShape;
  readonly periodSamples: number;
  /** The share of the period that the sync is high. */
  readonly duty: number;
  /** The correlation with an ideal square wave. */
  readonly squareness: number;
}

/** Describes the steady square wave in these samples, if there is one. */
export function probeSquare(samples: Float64Array): SquareFit | undefined {
  const rms = Math.sqrt(variance(samples));
  for (const span of SPANS) {
    const step = typicalStep(samples, span);
    if (!(step > MIN_STEP_OVER_RMS * rms)) continue;
    const fit = fitSquareWave(samples, { span, leastStep: step / 2 });
    if (fit) return fit;
  }
  return undefined;
}

/** Nearly the largest step: a click or two may be larger than the edges. */
function typicalStep(samples: Float64Array, span: number): number {
  const steps = samples.subarray(2 * span).map((value, n) => Math.abs(value - samples[n]));
  return steps.sort().at(-2 * span * MIN_PERIODS) ?? 0;
}

function fitSquareWave(samples: Float64Array, shape: EdgeShape): SquareFit | undefined {
  const { edges } = findEdges(samples, 0, shape);
  const periods = edges.slice(2).flatMap((last, n) => {
    const [first, middle] = [edges[n], edges[n + 1]];
    const whole = first.rising && !middle.rising && last.rising;
    return whole ? [{ length: last.at - first.at, high: middle.at - first.at }] : [];
  });
  const regular = regularOf(periods, edges.length / 2 - 1);
  if (regular.length === 0) return undefined;

  const periodSamples = mean(regular.map(({ length }) => length));
  const duty = mean(regular.map(({ high }) => high)) / periodSamples;
  const squareness = squarenessOf(samples, edges);
  const plausible =
    periodSamples >= 2 * MIN_SPANS_PER_RAMP * shape.span &&
    Math.min(duty, 1 - duty) >= MIN_DUTY &&
    squareness >= MIN_SQUARENESS;
  return plausible ? { shape, periodSamples, duty, squareness } : undefined;
}

/** The periods of the usual length, or none if they are too few of those that there should be. */
export function regularOf<T extends { length: number }>(periods: readonly T[], expectedCount: number): T[] {
  const usual = median(periods.map(({ length }) => length));
  const regular = periods.filter(({ length }) => Math.abs(length / usual - 1) < PERIOD_TOLERANCE);
  return regular.length < Math.max(MIN_PERIODS, MIN_REGULAR_SHARE * expectedCount) ? [] : regular;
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

/** A sync that has one level on the up ramp, and the other on the down ramp. */
export class SquareSync implements SyncRecovery {
  readonly kind = 'square';
  readonly periodSamples: number;
  readonly upShare: number;
  readonly #channel: number;
  readonly #shape: EdgeShape;
  readonly #upWhenHigh: boolean;
  #scanned = 0;

  constructor(channel: number, { shape, periodSamples, duty }: SquareFit, upWhenHigh: boolean) {
    this.#channel = channel;
    this.#shape = shape;
    this.#upWhenHigh = upWhenHigh;
    this.periodSamples = periodSamples;
    this.upShare = upWhenHigh ? duty : 1 - duty;
  }

  get doneUntil(): number {
    return this.#scanned - edgeMargin(this.#shape);
  }

  find({ channels, start }: SampleWindow): RampEdge[] {
    const { edges, next } = findEdges(channels[this.#channel], this.#scanned - start, this.#shape);
    this.#scanned = start + next;
    return edges.map(({ at, rising }) => ({ at: start + at, up: rising === this.#upWhenHigh }));
  }
}
