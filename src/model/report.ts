import type { Adjustment } from '../config/options.js';
import type { Sweep } from './sweep.js';

export interface ReportedTarget {
  readonly rangeM: number;
  /** Positive moving away. */
  readonly velocityMps?: number;
  readonly azimuthDeg?: number;
  readonly moving: boolean;
}

/** From a module that solves its own sweeps. */
export interface Report {
  readonly timeS: number;
  readonly unixTimeS?: number;
  /** The size of its range cells. */
  readonly resolutionM: number;
  readonly targets: readonly ReportedTarget[];
}

/** What a source gives at one time. */
export type Capture = (Sweep | Report) & {
  /** It holds from this capture on. */
  readonly adjustment?: Adjustment;
  /** The time since the capture before, if the device was away in between. */
  readonly gapS?: number;
  /** The source's count as of this capture, where the source runs ahead of its reader. */
  readonly lostSweeps?: number;
};

export function isReport(capture: Capture): capture is Report {
  return 'targets' in capture;
}
