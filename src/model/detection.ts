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

/** What the tracker must know about the radar that made a measurement. */
export interface Sensor {
  readonly resolution: Pick<Reading, 'rangeM' | 'velocityMps'>;
  /** Absent where echoes have no phase to follow. */
  readonly wavelengthM?: number;
  /** Present where velocity is not measured. A range is then too great by `couplingS` times the velocity. */
  readonly rangeOnly?: { readonly couplingS: number };
  /** The exact time since the sweep before, where that is known. */
  readonly followsS?: number;
  /** A target's Doppler shift changes between the ramps if it accelerates. Each m/s² takes this many metres off its range. */
  readonly accelerationLagS2?: number;
  /** The range scale comes from a crystal, so it cannot disagree with the Doppler shift. */
  readonly fixedScale?: boolean;
}

/**
 * - `tone`: a point target, fitted as a tone on each ramp of one sweep.
 * - `path`: the centroid of a faint or spread mover, found by integrating along its path.
 * - `fixed`: a reflector of the fixed scene.
 * - `plot`: a target that a module or the pulse detector has already told from its neighbours.
 */
export type Origin = 'tone' | 'path' | 'fixed' | 'plot';

/** A detection with all that the tracker needs to know about it. */
export interface Measurement extends Omit<Detection, keyof Reading>, Reading {
  readonly origin: Origin;
  readonly sensor: Sensor;
  /** The echo's squared amplitude, at full scale 1. */
  readonly power: number;
  /** From a calibration with a sphere. */
  readonly rcsM2?: number;
  /** Its phase in the middle of each ramp, where that is one steady echo's. */
  readonly phasesRad?: readonly number[];
  /** Whether it differs from the sweeps before. Without that, a Doppler shift is more likely an error than motion. */
  readonly changing: boolean;
  /** Whether its ramps mirror each other at the apex, as those of one echo do. */
  readonly coherent?: boolean;
  /** It may not be an echo, or may be another target's. It can continue a track, but not begin one. */
  readonly doubtful?: boolean;
  /** One of its ramps could not be measured. */
  readonly oneRamp?: boolean;
  /** The key of the prediction that it was measured for. No other track can have it. */
  readonly trackKey?: number;
  /** Which reflector of the fixed scene it is. */
  readonly reflectorKey?: number;
  /** The standard deviation of a path's width in range. */
  readonly extentM?: number;
  /** Whether a path's place was dark a while ago, as it is when a mover arrives there. */
  readonly arrived?: boolean;
  /** What the rows before showed along a path that has just been found, the oldest first. */
  readonly earlier?: readonly { readonly timeS: number; readonly measurement: Measurement }[];
  /** It only says that the target is still there, while something else hides it. */
  readonly held?: boolean;
  /** From the range-Doppler map of a frame of chirps. */
  readonly aliased?: AliasedVelocity;
}

/** A velocity from the phase across chirps, which is known but for a multiple of `intervalMps`. */
export interface AliasedVelocity {
  readonly mps: number;
  readonly sdMps: number;
  readonly intervalMps: number;
}

/** The alias that is nearest to a rough velocity. */
export function unwrapped({ mps, intervalMps }: AliasedVelocity, nearMps: number): number {
  return mps + intervalMps * Math.round((nearMps - mps) / intervalMps);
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

/** The measurement that a track predicts. This is all that flows back from the tracker to a detector. */
export interface Prediction extends Reading {
  readonly key: number;
  /** How fast its range really changes. `velocityMps` is what its Doppler shift will say. */
  readonly rangeRateMps: number;
  /** A refuted track's range does not change as its Doppler says, so its tones are probably paired wrongly. */
  readonly status: 'confirmed' | 'tentative' | 'refuted';
  /** Whether it has behaved as a single steady point. */
  readonly pointLike: boolean;
  /** Whether it has been seen to travel. */
  readonly moving: boolean;
  readonly power: number;
  readonly extentM?: number;
  /** How many measurements it rests on. */
  readonly updates: number;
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
