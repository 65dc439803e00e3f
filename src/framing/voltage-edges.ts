import { median } from '../dsp/statistics.js';
import type { Rest } from './sync-recovery.js';
import type { VoltageCurve, VoltageSlope } from './voltage-slopes.js';
import { curveThrough, meetingOf, middleLength } from './voltage-slopes.js';

/** A shorter rest, as a share of the ramp, cannot be told from noise and a rounded edge. */
const LEAST_REST_SHARE = 0.03;

/** What is the same at every edge of one tuning voltage. */
export interface VoltageEdges {
  /** Straight lines miss the edges of a voltage that droops by so many samples: before the up ramp, and the down ramp. */
  readonly shifts: readonly [up: number, down: number];
  readonly rests: readonly Rest[];
}

/** Where straight lines through two neighbouring slopes meet, which is the middle of any rest between them. */
export function edgeBetween(before: VoltageSlope, after: VoltageSlope, samples: Float64Array, start: number): number {
  const [a, b] = [before, after].map(({ middle }) => curveThrough(samples, start, middle, 2));
  return meetingOf(a, b, after.from);
}

/** Where a fly-back is half done. */
export function middleOfFlyback({ from, until, height }: VoltageSlope, samples: Float64Array, start: number): number {
  const shareAt = (n: number): number => (samples[n - start] - samples[from - start]) / height;
  let past = from + 1;
  while (past < until && shareAt(past) < 0.5) past++;
  return past - (shareAt(past) - 0.5) / (shareAt(past) - shareAt(past - 1));
}

const parabolaOf = (slope: VoltageSlope, samples: Float64Array): VoltageCurve =>
  curveThrough(samples, 0, slope.middle, slope.isWhole ? 3 : 2);

/** At each edge, the slopes are followed by parabolas until they meet each other, or the flat part between them. */
export function triangleRests(samples: Float64Array, slopes: readonly VoltageSlope[], upSign: number): VoltageEdges {
  const rampSamples = median(slopes.filter(({ isWhole }) => isWhole).map(middleLength)) / 0.8;
  const [beforeUp, beforeDown] = [1, -1].map((sign) => {
    const edges = slopes.slice(1).flatMap((after, k) => {
      const before = slopes[k];
      if (sign * upSign * after.height < 0 || before.until !== after.from) return [];
      const [a, b] = [before, after].map((slope) => parabolaOf(slope, samples));
      const apex = meetingOf(a, b, after.from);
      const levelOver = (reach: number, terms: number): VoltageCurve =>
        curveThrough(
          samples,
          0,
          [Math.max(0, Math.round(apex - reach)), Math.min(samples.length, Math.round(apex + reach) + 1)],
          terms,
        );
      const rough = apex - meetingOf(a, levelOver(rampSamples / 100, 1), apex);
      const flat = rough > (LEAST_REST_SHARE * rampSamples) / 2 ? levelOver(0.7 * rough, 2) : undefined;
      const [end, begin] = flat ? [meetingOf(a, flat, apex), meetingOf(b, flat, apex)] : [apex, apex];
      return [{ shift: apex - edgeBetween(before, after, samples, 0), tail: apex - end, head: begin - apex }];
    });
    const usual = (key: 'shift' | 'tail' | 'head'): number => median(edges.map((edge) => edge[key])) || 0;
    return { shift: usual('shift'), tail: Math.max(0, usual('tail')), head: Math.max(0, usual('head')) };
  });
  return {
    shifts: [beforeUp.shift, beforeDown.shift],
    rests: [
      [beforeUp.head, beforeDown.tail],
      [beforeDown.head, beforeUp.tail],
    ],
  };
}

/** A sawtooth's ramp lasts from where it leaves the level after one fly-back until it reaches the level before the next. */
export function sawtoothRests(samples: Float64Array, slopes: readonly VoltageSlope[], upSign: number): VoltageEdges {
  const ramps = slopes.slice(1, -1).flatMap((ramp, k) => {
    if (upSign * ramp.height < 0) return [];
    const curve = parabolaOf(ramp, samples);
    const [begin, end] = [slopes[k], slopes[k + 2]].map((flyback) => middleOfFlyback(flyback, samples, 0));
    // Through a coupling capacitor a rest droops, so its level is read where the ramp leaves or reaches it.
    const restAt = (edge: number, near: number, extreme: number): number => {
      const rough = meetingOf(curve, () => samples[extreme], near) - edge;
      if (!(Math.abs(rough) > LEAST_REST_SHARE * (end - begin)) || Math.sign(rough) !== Math.sign(near - edge))
        return 0;
      const [from, until] = [0.2, 0.8].map((share) => Math.round(edge + share * rough)).sort((a, b) => a - b);
      return Math.abs(meetingOf(curve, curveThrough(samples, 0, [from, until + 1], 2), near) - edge);
    };
    return [[restAt(begin, ramp.middle[0], ramp.from), restAt(end, ramp.middle[1], ramp.until)]];
  });
  return {
    shifts: [0, 0],
    rests: [[median(ramps.map(([head]) => head)) || 0, median(ramps.map(([, tail]) => tail)) || 0]],
  };
}
