import { median, remember } from '../dsp/statistics.js';

/** The usual step is the median of so many. */
const FOLLOWED_EDGES = 5;
/** A sync that has fallen by more than this has gone, and what is left is crosstalk. */
const MOST_FALL = 8;

export interface Edge {
  /** In samples, with a fraction. */
  readonly at: number;
  readonly rising: boolean;
}

/** What an edge looks like. Steps are sought, not levels, since a sound card's coupling makes the levels droop. */
export interface EdgeShape {
  /** A step is measured from this many samples before a point to as many after. */
  readonly span: number;
  readonly leastStep: number;
}

/** A sound card's automatic gain changes the size of the steps, so the least that counts as an edge follows them. */
export class StepFollower {
  leastStep: number;
  /** For how many more samples an edge is waited for, before smaller steps are tried. */
  patience: number;
  readonly #first: number;
  readonly #periodSamples: number;
  readonly #recent: number[] = [];
  #range = [Infinity, 0];

  constructor(leastStep: number, periodSamples: number) {
    this.leastStep = leastStep;
    this.#first = leastStep;
    this.#periodSamples = periodSamples;
    this.patience = Math.ceil(2 * periodSamples);
  }

  /** The largest usual step so far over the smallest. */
  get swing(): number {
    return this.#range[1] / this.#range[0];
  }

  see(step: number): number {
    if (step > 0) remember(this.#recent, step, FOLLOWED_EDGES);
    if (this.#recent.length < FOLLOWED_EDGES) return this.#set(this.leastStep);
    const usual = median(this.#recent);
    this.#range = [Math.min(this.#range[0], usual), Math.max(this.#range[1], usual)];
    return this.#set(usual / 2);
  }

  miss(): number {
    return this.#set(this.leastStep / 2);
  }

  #set(leastStep: number): number {
    this.patience = Math.ceil(2 * this.#periodSamples);
    this.leastStep = Math.max(leastStep, this.#first / MOST_FALL);
    return this.leastStep;
  }
}

/** Samples that must lie on each side of a point before it can be examined. */
export function edgeMargin({ span }: EdgeShape): number {
  return 5 * span;
}

/** The edges from `from` on, and the sample at which to go on when there are more. */
export function findEdges(
  sync: Float64Array,
  from: number,
  shape: EdgeShape,
  follower?: StepFollower,
): { edges: Edge[]; next: number } {
  const { span } = shape;
  let { leastStep } = follower ?? shape;
  const first = Math.max(from, edgeMargin(shape)) | 0;
  let dueAt = first + (follower?.patience ?? Infinity);
  const margin = edgeMargin(shape);
  const edges: Edge[] = [];
  // Kept as whole numbers, which index an array several times faster.
  let n = first;
  for (const until = sync.length - margin; n < until; n++) {
    if (follower && n >= dueAt) {
      leastStep = follower.miss();
      dueAt = n + follower.patience;
    }
    const step = sync[n + span] - sync[n - span];
    if (!(Math.abs(step) >= leastStep)) continue;
    const at = centreOfStep(sync, n, span, Math.sign(step));
    if (!(Math.abs(at - n) <= 2 * span)) continue;
    edges.push({ at, rising: step > 0 });
    if (follower) {
      leastStep = follower.see(Math.abs(sync[Math.round(at) + span] - sync[Math.round(at) - span]));
      dueAt = n + follower.patience;
    }
    // Skips the rest of this edge and its ringing.
    n = Math.max(n, Math.ceil(at) + 2 * span) | 0;
  }
  if (follower) follower.patience = Math.max(0, dueAt - n);
  return { edges, next: n };
}

/** The centroid of the slope, under a taper that follows it and so shuts out ringing. */
function centreOfStep(sync: Float64Array, near: number, span: number, sign: number): number {
  const slope = (n: number): number => sign * (sync[n + 1] - sync[n]);
  let steepest = near - span;
  for (let n = steepest; n < near + 2 * span; n++) if (slope(n) > slope(steepest)) steepest = n;

  const reach = span + 1;
  let centre = steepest + 0.5;
  for (let pass = 0; pass < 4; pass++) {
    let total = 0;
    let moment = 0;
    for (let n = steepest - reach; n <= steepest + reach; n++) {
      const offset = n + 0.5 - centre;
      if (Math.abs(offset) >= reach) continue;
      const weighted = slope(n) * (1 - (offset / reach) ** 2) ** 2;
      total += weighted;
      moment += weighted * offset;
    }
    centre += moment / total;
  }
  return centre;
}
