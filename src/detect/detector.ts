import type { SearchOptions } from '../config/options.js';
import type { Expectation, Measurement } from '../model/detection.js';
import type { RangeProfile } from '../model/frame.js';
import type { Sweep } from '../model/sweep.js';

export const DEFAULT_FALSE_ALARM_RATE = 1e-4;
/** From here on, a peak is surely not noise. */
export const CLEAR_SNR = 50;

export interface Solution {
  /** In order of range. */
  readonly measurements: Measurement[];
  /** Whether the strongest echo lies at a negative range, as when I and Q are exchanged. */
  readonly mirrored: boolean;
  profile(): RangeProfile;
}

/** Turns sweeps of one shape into measurements. */
export interface Solver {
  /** While the antenna is `turning`, no sweep repeats the one before, so there is no clutter to cancel. */
  solve(sweep: Sweep, tracked: readonly Expectation[], turning?: boolean): Solution;
}

/** Those within the user's gates, in order of range. */
export function sought(measurements: readonly Measurement[], options: SearchOptions, leastM: number): Measurement[] {
  const { minRangeM = leastM, maxRangeM = Infinity, maxSpeedMps = Infinity } = options;
  const found = measurements.filter(
    ({ rangeM, velocityMps }) => rangeM >= minRangeM && rangeM <= maxRangeM && Math.abs(velocityMps) <= maxSpeedMps,
  );
  return found.length > 1 ? found.sort((a, b) => a.rangeM - b.rangeM) : found;
}
