/** One target as a single sweep shows it. */
export interface Detection {
  /** At the apex. */
  readonly rangeM: number;
  /** Positive moving away. */
  readonly velocityMps: number;
  /** The echo over the noise in one unwindowed bin, averaged over both ramps. */
  readonly snrDb: number;
  /** The signed beats: transmitted minus received frequency. */
  readonly upHz: number;
  readonly downHz: number;
}

/** One way to read a pair of beats. */
export interface Reading {
  readonly rangeM: number;
  readonly velocityMps: number;
  /** From noise alone. */
  readonly rangeSdM: number;
  readonly velocitySdMps: number;
  /** Between the two errors. Far from zero when one ramp is measured much better than the other. */
  readonly correlation: number;
}

/** A detection with all that the tracker needs to know about it. */
export interface Measurement extends Detection, Reading {
  /** The echo's squared amplitude, at full scale 1. */
  readonly power: number;
  /** Its phase in the middle of the up ramp and of the down ramp. */
  readonly phasesRad: readonly [up: number, down: number];
  /** Whether it differs from the sweeps before. Without that, a Doppler shift is more likely an error than motion. */
  readonly changing: boolean;
  /** The centre of a patch of change, as against a fitted tone. */
  readonly patch: boolean;
  /** One real channel loses the signs of the beats, which leaves a second reading. */
  readonly alternative?: Reading;
}

/** Where a confirmed track expects its next measurement. */
export interface Expectation extends Reading {
  /** Whether it has behaved as a single steady point. */
  readonly pointLike: boolean;
  readonly moving: boolean;
}
