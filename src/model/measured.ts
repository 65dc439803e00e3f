/** A standard deviation times this is the half-width of a 95% interval. */
export const SDS_AT_95 = 1.96;

/** What the uncertainty of a range is made of. Each part is at 95%, and they add as squares. */
export interface UncertaintyBudget {
  /** From what changes from sweep to sweep. A longer capture reduces it. */
  readonly noiseM: number;
  /** From what wandered during the capture. */
  readonly driftM: number;
  /** From up and down ramps that disagree. */
  readonly rampsM: number;
  /** From the errors of the distances that the calibration was given. Absent without a range calibration. */
  readonly tapeM?: number;
  /** From the noise and the residuals of the calibration's points. */
  readonly calibrationM?: number;
}

/** One target of a reading. What could not be told is absent. */
export interface MeasuredTarget {
  /** For a mover, in the middle of the capture. */
  readonly rangeM?: number;
  /** The standard deviation of this reading, from noise and drift. */
  readonly rangeSdM?: number;
  /** The one to quote, at 95%. It adds what is known of the scale and the offset. */
  readonly rangeUncertaintyM?: number;
  readonly budget?: UncertaintyBudget;
  /** Positive moving away, and exactly zero for what was seen to stand still. */
  readonly velocityMps?: number;
  readonly velocitySdMps?: number;
  /** The echo over the noise in one bin of one sweep. */
  readonly snrDb?: number;
  readonly azimuthDeg?: number;
  readonly rcsDbsm?: number;
  /** Its peak is wider than that of one reflector, so it may be several, or the ramp may be nonlinear. */
  readonly wide?: boolean;
}

/** The one answer for a whole capture. */
export interface MeasureResult {
  readonly sweeps: number;
  /** Of the signal that was read. */
  readonly durationS: number;
  /** How many distances the scale was calibrated at. With none, it rests on the stated bandwidth. */
  readonly calibrationPoints: number;
  /** The strongest first. */
  readonly targets: readonly MeasuredTarget[];
}
