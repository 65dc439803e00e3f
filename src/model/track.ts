/** A confirmed target, as of one sweep. */
export interface Track {
  /** From 1, and never reused. */
  readonly id: number;
  /** A coasting track was not seen in this sweep, and its figures are predictions. */
  readonly state: 'measured' | 'coasting';
  /** Absent in CW, like its uncertainty. */
  readonly rangeM?: number;
  /** Positive moving away. */
  readonly velocityMps: number;
  readonly rangeSdM?: number;
  readonly velocitySdMps: number;
  /** Absent while coasting. */
  readonly snrDb?: number;
  /** With a calibration that has a sphere in it. */
  readonly rcsDbsm?: number;
  /** Clockwise from straight ahead, from several antennas, one that scans, or a module that measures it. */
  readonly azimuthDeg?: number;
  /** From several antennas only. */
  readonly azimuthSdDeg?: number;
  /** From the echo's phase: positive away, from where the track began. Absent when it moves too fast to follow. */
  readonly displacementMm?: number;
}
