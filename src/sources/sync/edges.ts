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

/** Samples that must lie on each side of a point before it can be examined. */
export function edgeMargin({ span }: EdgeShape): number {
  return 5 * span;
}

/** The edges from `from` on, and the sample at which to go on when there are more. */
export function findEdges(sync: Float64Array, from: number, shape: EdgeShape): { edges: Edge[]; next: number } {
  const { span, leastStep } = shape;
  const margin = edgeMargin(shape);
  const edges: Edge[] = [];
  // Kept as whole numbers, which index an array several times faster.
  let n = Math.max(from, margin) | 0;
  for (const until = sync.length - margin; n < until; n++) {
    const step = sync[n + span] - sync[n - span];
    if (!(Math.abs(step) >= leastStep)) continue;
    const at = centreOfStep(sync, n, span, Math.sign(step));
    if (!(Math.abs(at - n) <= 2 * span)) continue;
    edges.push({ at, rising: step > 0 });
    // Skips the rest of this edge and its ringing.
    n = Math.max(n, Math.ceil(at) + 2 * span) | 0;
  }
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
