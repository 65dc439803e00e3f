import type { MeasuredTarget } from '../model/measured.js';

/** A target as one way of measuring found it, before the uncertainty of the calibration is added. */
export interface Estimate extends Omit<MeasuredTarget, 'rangeSdM' | 'rangeUncertaintyM' | 'budget'> {
  /** The standard deviations of its range. */
  readonly noiseSdM?: number;
  readonly driftSdM?: number;
  readonly rampsSdM?: number;
  /** Its squared amplitude, where that was fitted. */
  readonly power?: number;
  /** It does not stand out of the clutter, and is a target only if nothing is stronger. */
  readonly inClutter?: boolean;
}
