import type { Reading } from './reading.js';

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

/** What is assumed of a velocity that was not measured. */
export const UNKNOWN_VELOCITY = { velocityMps: 0, velocitySdMps: 5, correlation: 0 } as const;

/** A detection with all that the tracker needs to know about it. */
export interface Measurement extends Omit<Detection, keyof Reading>, Reading {
  /**
   * The velocity was not measured, and `rangeM` is too great by `couplingS` times it. `followsS` is the exact time
   * since the ramp before, where that is known.
   */
  readonly rangeOnly?: { readonly couplingS: number; readonly followsS?: number };
  /** A module or the pulse solver found it, and has already told it from its neighbours. */
  readonly reported?: boolean;
  /** Its range is timed by the sample clock, so no wrong bandwidth can set it against the Doppler. */
  readonly timed?: boolean;
  /** As on its sweep. */
  readonly fixedSlope?: boolean;
  /** From a calibration with a sphere. */
  readonly rcsM2?: number;
  /** The echo's squared amplitude, at full scale 1. */
  readonly power: number;
  /** Its phase in the middle of the up ramp and of the down ramp. */
  readonly phasesRad: readonly [up: number, down: number];
  /** Whether it differs from the sweeps before. Without that, a Doppler shift is more likely an error than motion. */
  readonly changing: boolean;
  /** The centre of a patch of change, as against a fitted tone. */
  readonly patch: boolean;
  /** From one real channel, where the range beat and the Doppler shift may have been taken for each other. */
  readonly unsigned: boolean;
  /** One of its beats was too near to zero to be measured. */
  readonly blind: boolean;
  /** Made of tones that may not be echoes, or may be another target's. It can continue a track, but not begin one. */
  readonly doubtful: boolean;
}

/** A line in a CW spectrum. */
export interface Speed {
  readonly velocityMps: number;
  readonly sdMps: number;
  readonly snrDb: number;
  readonly hz: number;
  /** How long before the sweep's own time the middle of its window lies. */
  readonly ageS: number;
  /** The top of a hill of speeds, which jumps about. However strong, it must last to make a track. */
  readonly broad?: boolean;
  /** It may be interference, or a part of a stronger target. It can continue a track, but not begin one. */
  readonly doubtful: boolean;
}

/** Where a track expects its next measurement. */
export interface Expectation extends Reading {
  /** A refuted track's range does not change as its Doppler says, so its tones are likely paired wrongly. */
  readonly standing: 'confirmed' | 'tentative' | 'refuted';
  /** Whether it has behaved as a single steady point. */
  readonly pointLike: boolean;
  readonly moving: boolean;
}
