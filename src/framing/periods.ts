import { mean, median } from '../dsp/statistics.js';
import type { Look, RampEdge } from './sync-recovery.js';

/** Fewer could be chance, unless the capture holds no more. */
export const MIN_PERIODS = 3;
const PERIOD_TOLERANCE = 0.03;
const MIN_REGULAR_SHARE = 0.7;
/** An edge this near to a pause is at the pause. */
export const AT_PAUSE_SAMPLES = 1.5;

export interface Periods {
  readonly periodSamples: number;
  readonly upShare: number;
}

/** The usual period of some edges, if they are regular. Edges of both kinds must alternate. */
export function periodsOf(
  edges: readonly RampEdge[],
  { isWhole, pauses }: Pick<Look, 'isWhole' | 'pauses'>,
): Periods | undefined {
  const step = edges.some(({ up }) => !up) ? 2 : 1;
  const spans = edges.slice(step).flatMap((last, n) => {
    const [first, middle] = [edges[n], edges[n + 1]];
    const isCut = pauses.some((pause) => pause > first.at + 2 * AT_PAUSE_SAMPLES && pause < last.at - AT_PAUSE_SAMPLES);
    const alternates = last.up && (step === 1 || !middle.up);
    return first.up && !isCut ? [{ length: alternates ? last.at - first.at : 0, up: middle.at - first.at }] : [];
  });
  const usual = median(spans.map(({ length }) => length));
  const regular = spans.filter(({ length }) => Math.abs(length / usual - 1) < PERIOD_TOLERANCE);
  const expected = pauses.length > 0 ? spans.length : Math.floor(edges.length / step) - 1;
  if (regular.length >= Math.max(isWhole ? 1 : MIN_PERIODS, MIN_REGULAR_SHARE * expected)) {
    const periodSamples = mean(regular.map(({ length }) => length));
    return { periodSamples, upShare: mean(regular.map(({ up }) => up)) / periodSamples };
  }
  // One whole ramp, or a down ramp and then an up ramp.
  const isShort =
    isWhole &&
    step === 2 &&
    spans.length === 0 &&
    edges.length >= 2 &&
    edges.length <= 3 &&
    edges[0].up !== edges[1].up;
  if (!isShort) return undefined;
  const first = edges[1].at - edges[0].at;
  if (edges.length === 2) return { periodSamples: 2 * first, upShare: 0.5 };
  return edges[2].up
    ? undefined
    : { periodSamples: edges[2].at - edges[0].at, upShare: 1 - first / (edges[2].at - edges[0].at) };
}
