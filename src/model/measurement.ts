import type { Detection } from './detection.js';
import type { Kinematics } from './kinematics.js';

// What a detector that has ranges gives to the tracker, and what it gets back.

/** What is assumed of a velocity that was not measured. */
export const UNKNOWN_VELOCITY = { velocityMps: 0, velocitySdMps: 5, correlation: 0 } as const;

/** What the tracker must know about the radar that made a measurement. */
export interface Sensor {
  readonly resolution: Pick<Kinematics, 'rangeM' | 'velocityMps'>;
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

/** What every kind of measurement has. */
export interface Echo extends Omit<Detection, keyof Kinematics>, Kinematics {
  readonly sensor: Sensor;
  /** Its squared amplitude, at full scale 1. */
  readonly power: number;
  /** From a calibration with a sphere. */
  readonly rcsM2?: number;
}

/** An echo of the fixed scene that stands out of the clutter. Its range is that of the mean of many sweeps. */
export interface ReflectorMeasurement extends Echo {
  readonly kind: 'reflector';
  /** A masked one lies under another echo for now. One that is leaving has begun to move, and is a point from now on. */
  readonly status: 'clear' | 'masked' | 'leaving';
  /** In the middle of each ramp. */
  readonly phasesRad: readonly number[];
}

/** A point target, fitted as a tone on each ramp of one sweep. */
export interface PointMeasurement extends Echo {
  readonly kind: 'point';
  /**
   * A suspect one may be interference or distortion. On one ramp, a blended one shares its tone with another target, and
   * a blind one has none, since its Doppler shift cancels its beat. Only a clear one can begin a track.
   */
  readonly status: 'clear' | 'suspect' | 'blended' | 'blind';
  /** In the middle of each ramp. Absent unless it has a tone of its own on each. */
  readonly phasesRad?: readonly number[];
  /** Whether it differs from the sweeps before. Without that, a Doppler shift is more likely an error than motion. */
  readonly changing: boolean;
  /** Whether its ramps mirror each other at the apex, as those of one echo do. */
  readonly coherent: boolean;
}

/** The centroid of a faint or spread mover, found by integrating along its path. */
export interface ExtendedMeasurement extends Echo {
  readonly kind: 'extended';
  /** A blind one could not be measured on one of its ramps, and a masked one on any. */
  readonly status: 'clear' | 'blind' | 'masked';
  /** The standard deviation of its power in range. */
  readonly extentM: number;
  /** How many times brighter its place is than it was a while ago. */
  readonly contrast: number;
  /** The key of the prediction that it was measured for. A path that has just been found has none. */
  readonly trackKey?: number;
  /** What the rows before showed along a path that has just been found, the oldest first. */
  readonly earlier: readonly Timed<ExtendedMeasurement>[];
  /** From the range-Doppler map of a frame of chirps. */
  readonly aliased?: AliasedVelocity;
}

/** A target that a module, the pulse detector or the plot extractor has already told from clutter and its neighbours. */
export interface Plot extends Echo {
  readonly kind: 'plot';
  readonly status: 'clear';
  /** Whether its source takes it for a mover. */
  readonly changing: boolean;
}

export type Measurement = ReflectorMeasurement | PointMeasurement | ExtendedMeasurement | Plot;

export interface Timed<M> {
  readonly timeS: number;
  readonly measurement: M;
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

/** The measurement that a mover's track predicts. This is all that flows back from the tracker to a detector. */
export interface Prediction extends Kinematics {
  readonly key: number;
  readonly kind: 'point' | 'extended';
  /** How fast its range really changes. `velocityMps` is what its Doppler shift will say. */
  readonly rangeRateMps: number;
  /** The range of a mispaired track does not change as its Doppler says, so its tones are probably those of two others. */
  readonly status: 'confirmed' | 'tentative' | 'mispaired';
  /** Whether it has been seen to travel. */
  readonly moving: boolean;
  readonly power: number;
  /** Where there are several antennas. */
  readonly azimuthDeg?: number;
  /** Absent for a point. */
  readonly extentM?: number;
  /** How many measurements it rests on. */
  readonly updates: number;
}
