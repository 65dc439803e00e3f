import { POINT_EXTENT_BINS } from '../../../dsp/window.js';
import type { Prediction } from '../../../model/measurement.js';
import type { Motion } from '../../../physics/fmcw.js';
import type { Geometry } from '../geometry.js';
import { binOnPath } from './path-search.js';
import type { Row } from './waterfall.js';

/** A track goes on while this many rows along its path pass the false-alarm rate of one test. */
export const PRESENCE_ROWS = 6;
/** A target fills its ramp to this many times its extent on each side, and to a bin more for the window. */
const REACH_EXTENTS = 2;
/** A neighbour with this share of a target's power drags its centroid. */
export const DRAGGING_SHARE = 0.25;

/** The part of the waterfall that a target accounts for. */
export interface RangeGate extends Motion {
  readonly rangeRateMps: number;
  readonly extentBins: number;
  /** For how many rows it has been there. */
  readonly rows: number;
  readonly power: number;
  readonly key?: number;
  readonly moving?: boolean;
  readonly contrast?: number;
}

const reachOf = ({ extentBins }: RangeGate): number => REACH_EXTENTS * extentBins + 1;

export function gateOfPath({ rangeM, velocityMps, rows }: Motion & { readonly rows: number }): RangeGate {
  return { rangeM, velocityMps, rangeRateMps: velocityMps, extentBins: POINT_EXTENT_BINS, power: 0, rows };
}

/** Of a track, `ageS` before its prediction. */
export function gateOf(track: Prediction, ageS: number, geometry: Geometry): RangeGate {
  const { key, rangeM, velocityMps, rangeRateMps, power, moving } = track;
  return {
    key,
    rows: Math.max(PRESENCE_ROWS, track.updates),
    rangeM: rangeM - rangeRateMps * ageS,
    velocityMps,
    rangeRateMps,
    power,
    moving,
    extentBins: (track.extentM ?? 0) / geometry.binM || POINT_EXTENT_BINS,
  };
}

export function overlaps(a: RangeGate, b: RangeGate, ramp: number, geometry: Geometry): boolean {
  return Math.abs(geometry.seenBinOf(a, ramp) - geometry.seenBinOf(b, ramp)) < Math.max(reachOf(a), reachOf(b));
}

export function overlapsOnBoth(a: RangeGate, b: RangeGate, geometry: Geometry): boolean {
  return overlaps(a, b, 0, geometry) && overlaps(a, b, geometry.ramps - 1, geometry);
}

export function blank({ ramps }: Row, gate: RangeGate, ageS: number, geometry: Geometry): void {
  const reach = reachOf(gate);
  for (let ramp = 0; ramp < ramps.length; ramp++) {
    const { unexplained } = ramps[ramp];
    const bin = binOnPath(gate, ageS, ramp, geometry);
    const last = Math.floor((bin + reach) * unexplained.pointsPerBin);
    for (let k = Math.ceil((bin - reach) * unexplained.pointsPerBin); k <= last; k++)
      unexplained.power[unexplained.indexOf(k)] = 0;
  }
}
