import { correlation, mean, select, variance } from '../dsp/statistics.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import { channelsFor, rolesAround } from './channel-roles.js';
import { type Edge, type EdgeShape, edgeMargin, findEdges, StepFollower } from './edges.js';
import type { Periods } from './periods.js';
import { MIN_PERIODS, periodsOf } from './periods.js';
import type { Look, RampEdge, Sync, SyncRecovery } from './sync-recovery.js';

/** From a sound card's sharp edges to slow ones behind a filter. */
const SPANS = [3, 6, 12, 24];
/** A square wave's step is twice its RMS. A span that shows much less holds only a part of an edge, and times it poorly. */
const MIN_STEP_OVER_RMS = 1.2;
const MIN_SPANS_PER_RAMP = 10;
const MIN_SQUARENESS = 0.6;
/** A level that lasts a smaller share of the period is a pulse, unless it is the gate of a sawtooth. */
export const MIN_DUTY = 0.3;
/** A sawtooth's gate may close for as little as this share, and may match a stated ramp to within as much. */
const GATE_SHARE = 0.04;
/** The time constants of the coupling capacitors that are tried, as shares of the period. */
const COUPLINGS = [Infinity, 0.1, 0.03, 0.01];

interface SquareFit extends Periods {
  readonly shape: EdgeShape;
  /** The correlation with an ideal square wave. */
  readonly squareness: number;
}

/** A square wave that has one level on the up ramp, or a gate that is open while a sawtooth rises. */
export function probeSquare(look: Look): Sync | undefined {
  const [best] = channelsFor('sync', look)
    .flatMap((channel) => {
      const fit = squareIn(look.channels[channel], look);
      return fit ? [{ channel, ...fit }] : [];
    })
    .sort((a, b) => b.squareness - a.squareness);
  if (!best) return undefined;
  const { channel, shape, periodSamples, upShare } = best;
  return {
    source: 'the sync',
    roles: look.options.channels ?? rolesAround(channel, look.channels.length),
    periodSamples,
    upShare,
    newRecovery: (): SyncRecovery => new SquareSync(channel, shape, periodSamples, look.options.upWhen !== 'low'),
  };
}

function squareIn(samples: Float64Array, look: Look): SquareFit | undefined {
  const { mode, rampS = 0, upWhen } = look.options;
  const rms = Math.sqrt(variance(samples));
  for (const span of SPANS) {
    const step = typicalStep(samples, span, look.isWhole ? 1 : MIN_PERIODS);
    if (!(step > MIN_STEP_OVER_RMS * rms)) continue;
    const shape = { span, leastStep: step / 2 };
    const { edges } = findEdges(samples, 0, shape);
    const periods = periodsOf(
      edges.map(({ at, rising }) => ({ at, up: rising === (upWhen !== 'low') })),
      look,
    );
    if (!periods || periods.upShare === 1 || periods.periodSamples < 2 * MIN_SPANS_PER_RAMP * span) continue;
    const { periodSamples, upShare } = periods;
    const isStatedGate = Math.abs((rampS * look.sampleRateHz) / (upShare * periodSamples) - 1) < GATE_SHARE;
    const fits =
      mode === 'sawtooth'
        ? (upShare >= MIN_DUTY || isStatedGate) && upShare < 1 - GATE_SHARE
        : Math.abs(upShare - 0.5) <= 0.5 - MIN_DUTY;
    if (!fits) continue;
    const squareness = Math.max(
      ...COUPLINGS.map((share) => squarenessOf(restored(samples, share * periodSamples), edges)),
    );
    if (squareness >= MIN_SQUARENESS) return { ...periods, shape, squareness };
  }
  return undefined;
}

/** Nearly the largest step: a click or two may be larger than the edges. */
function typicalStep(samples: Float64Array, span: number, edges: number): number {
  const steps = samples.subarray(2 * span).map((value, n) => Math.abs(value - samples[n]));
  const rank = steps.length - 2 * span * edges;
  return rank < 0 ? 0 : select(steps, steps.length, rank);
}

/** Undoes a high-pass filter with this time constant, which leaves only spikes of a square wave if it is short. */
function restored(samples: Float64Array, constantSamples: number): Float64Array {
  const centre = mean(samples);
  let charge = 0;
  return samples.map((value) => {
    charge += (value - centre) / constantSamples;
    return value + charge;
  });
}

function squarenessOf(samples: Float64Array, edges: readonly Edge[]): number {
  const ideal = new Float64Array(samples.length).fill(edges[0].rising ? -1 : 1);
  for (const [k, { at, rising }] of edges.entries())
    ideal.fill(rising ? 1 : -1, Math.ceil(at), Math.ceil(edges[k + 1]?.at ?? samples.length));
  // A long capture may begin or end while the radar is off, and a short one needs all that it has.
  const [from, until] =
    edges.length > 2 * MIN_PERIODS
      ? [Math.ceil(edges[0].at), Math.ceil(edges[edges.length - 1].at)]
      : [0, samples.length];
  return correlation(samples.subarray(from, until), ideal.subarray(from, until));
}

class SquareSync implements SyncRecovery {
  readonly #channel: number;
  readonly #shape: EdgeShape;
  readonly #upWhenHigh: boolean;
  readonly #follower: StepFollower;
  #scanned = 0;

  constructor(channel: number, shape: EdgeShape, periodSamples: number, upWhenHigh: boolean) {
    this.#follower = new StepFollower(shape.leastStep, periodSamples);
    this.#channel = channel;
    this.#shape = shape;
    this.#upWhenHigh = upWhenHigh;
  }

  get gainSwing(): number {
    return this.#follower.swing;
  }

  get doneUntil(): number {
    return this.#scanned - edgeMargin(this.#shape);
  }

  find({ channels, start }: SampleWindow): RampEdge[] {
    const { edges, next } = findEdges(channels[this.#channel], this.#scanned - start, this.#shape, this.#follower);
    this.#scanned = start + next;
    return edges.map(({ at, rising }) => ({ at: start + at, up: rising === this.#upWhenHigh }));
  }
}
