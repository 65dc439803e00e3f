import { leastSquares } from '../dsp/cholesky.js';

/** The voltage has reversed once it has come back by this share of its span, which noise and ripple never do. */
const REVERSAL_SHARE = 0.4;
/** This share of a slope's height is left out of its fit at each end, where it may be rounded or at rest. */
const END_SHARE = 0.1;
/** A piece of a slope at the start or the end of a capture places an edge if it is this high, and this many samples long. */
const [LEAST_PIECE_SHARE, LEAST_PIECE_SAMPLES] = [0.08, 4];

/** The tuning voltage from one extreme to the next. Places are samples of the stream. */
export interface VoltageSlope {
  readonly from: number;
  readonly until: number;
  /** Negative for one that falls. */
  readonly height: number;
  /** The part that is well away from both ends. */
  readonly middle: readonly [from: number, until: number];
  /** Whether it runs from one edge to another. */
  readonly isWhole: boolean;
}

export const middleLength = ({ middle: [from, until] }: VoltageSlope): number => until - from;

/** Parts a voltage into its slopes as it arrives. */
export class SlopeFinder {
  readonly #span: number;
  /** Where the slope under way began, and the farthest that it has come. */
  #from?: number;
  #extreme = 0;
  /** Zero until the first edge. Until then `#extreme` is the highest sample, and `#lowest` the lowest. */
  #sign = 0;
  #lowest = 0;
  #scanned = 0;
  /** Whether the slope under way began at an edge, and not merely where the capture did. */
  #beganAtEdge = false;

  constructor(span: number) {
    this.#span = span;
  }

  get doneUntil(): number {
    return this.#from ?? 0;
  }

  /** `samples` begin at `start`. At the end of the stream, it also gives the pieces that are left. */
  find(samples: Float64Array, start: number, ended: boolean): VoltageSlope[] {
    const at = (sample: number): number => samples[sample - start];
    const slopes: VoltageSlope[] = [];
    const close = (until: number, isWhole: boolean): void => {
      const from = this.#from ?? start;
      const slope = slopeOf(samples.subarray(from - start, until + 1 - start), from, isWhole);
      const isUsable = Math.abs(slope.height) > LEAST_PIECE_SHARE * this.#span && until - from >= LEAST_PIECE_SAMPLES;
      if (isWhole || isUsable) slopes.push(slope);
      this.#from = until;
    };
    // After a long stretch with no edge, as while the radar is off, the search starts afresh.
    if (this.#from === undefined || this.#from < start)
      [this.#from, this.#extreme, this.#lowest, this.#sign, this.#scanned] = [start, start, start, 0, start];
    for (let n = this.#scanned; n < start + samples.length; n++) {
      const value = at(n);
      if (this.#sign === 0) {
        if (!(value <= at(this.#extreme))) this.#extreme = n;
        if (!(value >= at(this.#lowest))) this.#lowest = n;
        if (!(at(this.#extreme) - at(this.#lowest) > REVERSAL_SHARE * this.#span)) continue;
        this.#sign = this.#extreme > this.#lowest ? 1 : -1;
        close(Math.min(this.#extreme, this.#lowest), false);
        this.#beganAtEdge = slopes.length > 0;
        this.#extreme = n;
      } else if (this.#sign * (value - at(this.#extreme)) > 0) {
        this.#extreme = n;
      } else if (this.#sign * (at(this.#extreme) - value) > REVERSAL_SHARE * this.#span) {
        close(this.#extreme, this.#beganAtEdge);
        [this.#extreme, this.#sign, this.#beganAtEdge] = [n, -this.#sign, true];
      }
    }
    this.#scanned = start + samples.length;
    if (ended && this.#sign !== 0) {
      const hasReversed = Math.abs(at(this.#scanned - 1) - at(this.#extreme)) > LEAST_PIECE_SHARE * this.#span;
      close(this.#extreme, hasReversed && this.#beganAtEdge);
      if (hasReversed) close(this.#scanned - 1, false);
      this.#sign = 0;
    }
    return slopes;
  }
}

/** Counting the samples near each end finds the middle part without being misled by noise. */
function slopeOf(samples: Float64Array, from: number, isWhole: boolean): VoltageSlope {
  const last = samples.length - 1;
  const height = samples[last] - samples[0];
  let [early, late] = [0, 0];
  for (const value of samples) {
    const share = (value - samples[0]) / height;
    if (share < END_SHARE) early++;
    else if (share > 1 - END_SHARE) late++;
  }
  return { from, until: from + last, height, middle: [from + early, from + last + 1 - late], isWhole };
}

/** The voltage as a function of the place in the stream. */
export type VoltageCurve = (sample: number) => number;

/** The least-squares polynomial with so many terms through a stretch of samples that begin at `start`. */
export function curveThrough(
  samples: Float64Array,
  start: number,
  [from, until]: readonly [number, number],
  terms: number,
): VoltageCurve {
  const data = samples.subarray(from - start, until - start);
  const placeOf = (sample: number): number => (sample - from) / data.length - 0.5;
  const columns = Array.from({ length: terms }, (_, term) => data.map((_, n) => placeOf(from + n) ** term));
  const factors = [...leastSquares(columns, data, columns[0]).subarray(0, terms)];
  return (sample) => factors.reduce((sum, factor, term) => sum + factor * placeOf(sample) ** term, 0);
}

/** Where two curves meet, by Newton's method from a place nearby. */
export function meetingOf(a: VoltageCurve, b: VoltageCurve, near: number): number {
  let at = near;
  for (let round = 0; round < 3; round++)
    at -= (a(at) - b(at)) / (a(at + 0.5) - b(at + 0.5) - a(at - 0.5) + b(at - 0.5));
  return at;
}
