import type { Kinematics } from '../model/kinematics.js';
import type { Plot, Sensor } from '../model/measurement.js';
import { UNKNOWN_VELOCITY } from '../model/measurement.js';
import type { TargetReport } from '../model/sweep.js';

/** A module states no errors. These are the least that is assumed, and its tracks learn the rest. */
const [RANGE_SD_BINS, VELOCITY_SD_MPS] = [0.05, 0.05];
/** Nor does it state a velocity resolution. This is that of a 10 ms ramp at 24 GHz, which is usual for such modules. */
const VELOCITY_RESOLUTION_MPS = 0.6;

/** The targets that a module has found by itself. */
export function measurementsOfReport({ targets, resolutionM }: TargetReport): Plot[] {
  const resolution = { rangeM: resolutionM, velocityMps: VELOCITY_RESOLUTION_MPS };
  return targets.map(({ rangeM, velocityMps, azimuthDeg, moving }) => {
    const doppler = velocityMps === undefined ? undefined : { velocityMps, velocitySdMps: VELOCITY_SD_MPS };
    return {
      ...plotOf(rangeM, RANGE_SD_BINS * resolutionM, doppler, { resolution }),
      changing: moving,
      power: 1,
      azimuthDeg,
    };
  });
}

/** A range that was not found from beats, with a Doppler velocity if there is one. */
export function plotOf(
  rangeM: number,
  rangeSdM: number,
  doppler: Pick<Kinematics, 'velocityMps' | 'velocitySdMps'> | undefined,
  sensor: Sensor,
): Omit<Plot, 'changing' | 'power'> {
  return {
    ...UNKNOWN_VELOCITY,
    ...doppler,
    rangeM,
    rangeSdM,
    kind: 'plot',
    status: 'clear',
    sensor: doppler ? sensor : { ...sensor, rangeOnly: { couplingS: 0 } },
  };
}
