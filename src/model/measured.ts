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

/** The strongest line of a target's displacement. */
export interface Vibration {
  readonly hz: number;
  /** Its peak, which is half of the whole swing. */
  readonly amplitudeMm: number;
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
  readonly azimuthSdDeg?: number;
  readonly rcsDbsm?: number;
  /** Its peak is wider than that of one reflector, so it may be several, or the ramp may be nonlinear. */
  readonly wide?: boolean;
  readonly vibration?: Vibration;
  /** What vibrates faster than this reads as slower. Absent where no vibration could be looked for. */
  readonly highestVibrationHz?: number;
}

/** The one answer for a whole capture. */
export interface MeasureResult {
  readonly sweeps: number;
  /** The middle of the capture, on the times of a run. */
  readonly timeS: number;
  /** Some samples reached the converter's limits. A reading that this has spoilt is refused. */
  readonly clipped: boolean;
  /** Of the signal that was read. */
  readonly durationS: number;
  /** How many distances the scale was calibrated at. With none, it rests on the stated bandwidth. */
  readonly calibrationPoints: number;
  /** The strongest first. */
  readonly targets: readonly MeasuredTarget[];
}

/** A reading of a target whose position is known. */
export interface StatedReading {
  readonly statedM: number;
  /** The range that was read, less the stated one. */
  readonly errorM: number;
  readonly uncertaintyM: number;
}

export interface ReadingErrors {
  readonly points: readonly StatedReading[];
  readonly meanM: number;
  readonly rmsM: number;
  /** Of the errors against the stated positions, by least squares. It needs three readings, at two positions or more. */
  readonly line?: {
    readonly slope: number;
    readonly slopeSd: number;
    readonly offsetM: number;
    readonly offsetSdM: number;
    readonly residualSdM: number;
  };
}
