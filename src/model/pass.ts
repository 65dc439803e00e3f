/** One moving object, from when it was first seen until it had gone. It may join several tracks. */
export interface Pass {
  /** From 1, in the order in which they are given. */
  readonly id: number;
  /** When it was first seen, where the source knows the date. */
  readonly unixTimeS?: number;
  readonly firstS: number;
  readonly lastS: number;
  /** Along its own path, and so not lessened by the angle as it goes by. Positive moving away. */
  readonly velocityMps: number;
  /** How far its speed scattered about that, or changed. */
  readonly velocitySdMps: number;
  /** Absent in CW. */
  readonly firstRangeM?: number;
  readonly lastRangeM?: number;
  readonly nearestRangeM?: number;
  /** Where the radar measures direction. */
  readonly firstAzimuthDeg?: number;
  readonly lastAzimuthDeg?: number;
  readonly peakSnrDb?: number;
  /** One real channel in CW gives no sign, and then this comes from when the echo was loudest, or is absent. */
  readonly direction?: 'toward' | 'away';
}
