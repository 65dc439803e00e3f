import { type Measurement, UNKNOWN_VELOCITY } from '../model/detection.js';
import type { TargetReport } from '../model/sweep.js';
import type { Triangle } from '../model/waveform.js';
import { LIGHT_MPS } from '../physics/fmcw.js';

/** A module states no errors. These are the least that is assumed, and tracks learn the rest. */
const RANGE_SD_CELLS = 0.05;
const VELOCITY_SD_MPS = 0.05;

/** The tracker thinks in cells. This sweep has the module's range cell, and a velocity cell of 0.6 m/s. */
export function likeTriangle({ resolutionM }: TargetReport): Triangle {
  return { carrierHz: 24.125e9, bandwidthHz: LIGHT_MPS / (2 * resolutionM), rampS: 0.01 };
}

export function measurementsOf({ targets, resolutionM }: TargetReport): Measurement[] {
  return targets.map(({ rangeM, velocityMps, azimuthDeg, moving }) => {
    const doppler = velocityMps === undefined ? undefined : { velocityMps, velocitySdMps: VELOCITY_SD_MPS };
    return { ...pointOf(rangeM, RANGE_SD_CELLS * resolutionM, doppler, moving), azimuthDeg };
  });
}

/** A measurement that was not made from beats, and so has none of their doubts. */
export function pointOf(
  rangeM: number,
  rangeSdM: number,
  doppler: Pick<Measurement, 'velocityMps' | 'velocitySdMps'> | undefined,
  changing: boolean,
): Measurement {
  return {
    ...(doppler ? { ...doppler, correlation: 0 } : { ...UNKNOWN_VELOCITY, rangeOnly: { couplingS: 0 } }),
    rangeM,
    rangeSdM,
    changing,
    reported: true,
    power: 1,
    phasesRad: [0, 0],
    patch: false,
    unsigned: false,
    blind: false,
    doubtful: false,
  };
}
