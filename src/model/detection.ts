/** One target as a single sweep shows it. What that sweep cannot tell is absent. */
export interface Detection {
  /** At the apex. From a sawtooth it includes the Doppler shift, which one ramp cannot take out. */
  readonly rangeM?: number;
  /** Positive moving away. */
  readonly velocityMps?: number;
  /** The echo over the noise in one unwindowed bin, averaged over the ramps. */
  readonly snrDb?: number;
  /** The signed beats: transmitted minus received frequency. */
  readonly upHz?: number;
  readonly downHz?: number;
  readonly azimuthDeg?: number;
}

/** A peak in a CW spectrum. */
export interface SpeedMeasurement {
  readonly velocityMps: number;
  readonly sdMps: number;
  /** The velocity of one bin of the shortest window. */
  readonly resolutionMps: number;
  /** The standard deviation of the speeds of a body that is too close to be one peak. */
  readonly extentMps?: number;
  /** The echo's power in dB of full scale. Unlike the SNR, it does not fall when another target raises the floor. */
  readonly levelDb: number;
  readonly snrDb: number;
  readonly hz: number;
  /** How long before the block's own time the middle of its window lies. */
  readonly ageS: number;
  /** It is a spread of speeds, or was found by integration. However strong, it must last to make a track. */
  readonly broad?: boolean;
  /** It may be interference, or a part of a stronger target. It can continue a track, but not begin one. */
  readonly doubtful: boolean;
}

/** A track that is not seen is shown on its prediction for this long at most. */
export const LONGEST_COAST_S = 0.8;

/** A wheel's rim goes at up to twice its vehicle's speed, and its spectrum reaches a little further. */
export const WHEEL_TOP = 2.2;

/** The least speed that counts as moving: 0.2 m/s, with a margin so that a target at just that speed does. */
export const MOVING_MPS = 0.18;

/** What has no velocity, as a reading from a sawtooth, counts as still. */
export const isMover = ({ velocityMps = 0 }: { readonly velocityMps?: number }): boolean =>
  Math.abs(velocityMps) >= MOVING_MPS;
