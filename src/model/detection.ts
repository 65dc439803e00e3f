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
  /** Clockwise from straight ahead. It has a standard deviation where it comes from the phases of several antennas. */
  readonly azimuthDeg?: number;
  readonly azimuthSdDeg?: number;
}

/** A mover in a CW spectrum. */
export interface SpeedMeasurement {
  /**
   * A point is a peak of one window, and an integrated one a peak of the mean of several. An extended one is the median of
   * a spread of speeds, as limbs and wheels give.
   */
  readonly kind: 'point' | 'integrated' | 'extended';
  /** A suspect one may be interference. It can continue a track for a while, but not begin one. */
  readonly status: 'clear' | 'suspect';
  readonly velocityMps: number;
  /** For an extended one, that of its spread. */
  readonly sdMps: number;
  /** The velocity of one bin of the shortest window. */
  readonly resolutionMps: number;
  /** The echo's power in dB of full scale. Unlike the SNR, it does not fall when another target raises the floor. */
  readonly levelDb: number;
  /** Over the usual noise. */
  readonly snrDb: number;
  /** Over what lies around it now, which the spray of a vehicle raises. */
  readonly contrastDb: number;
  readonly hz: number;
  /** How long before the block's own time the middle of its window lies. */
  readonly ageS: number;
}

/** In CW, the moment at which a vehicle is level with the radar. */
export interface ClosestApproach {
  readonly timeS: number;
  readonly direction: 'toward' | 'away';
}

export interface Approaches {
  /** Those that have just become certain. */
  readonly certain: readonly ClosestApproach[];
  /** Those that would be, if the signal ended now. */
  pending(): readonly ClosestApproach[];
}

/** A closest approach is known within this time after it. */
export const APPROACH_DELAY_S = 1.75;

/** A track that is not seen is shown on its prediction for this long at most. */
export const LONGEST_COAST_S = 0.8;

/** A wheel's rim goes at up to twice its vehicle's speed, and its spectrum reaches a little further. */
export const WHEEL_TOP = 2.2;

/** The least speed that counts as moving: 0.2 m/s, with a margin so that a target at just that speed does. */
export const MOVING_MPS = 0.18;

/** What has no velocity, as a reading from a sawtooth, counts as still. */
export const isMover = ({ velocityMps = 0 }: { readonly velocityMps?: number }): boolean =>
  Math.abs(velocityMps) >= MOVING_MPS;
