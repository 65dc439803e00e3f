import type { Measurement, Sensor } from '../model/detection.js';
import { UNKNOWN_VELOCITY } from '../model/detection.js';
import type { Reading } from '../model/reading.js';
import type { TargetReport } from '../model/sweep.js';

/** A module states no errors. These are the least that is assumed, and its tracks learn the rest. */
const [RANGE_SD_BINS, VELOCITY_SD_MPS] = [0.05, 0.05];
/** Nor does it state a velocity resolution. This is that of a 10 ms ramp at 24 GHz, which is usual for such modules. */
const VELOCITY_RESOLUTION_MPS = 0.6;

/** The targets that a module has found by itself. */
export function measurementsOfReport({ targets, resolutionM }: TargetReport): Measurement[] {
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
  doppler: Pick<Reading, 'velocityMps' | 'velocitySdMps'> | undefined,
  sensor: Sensor,
): Omit<Measurement, 'changing' | 'power'> {
  return {
    ...UNKNOWN_VELOCITY,
    ...doppler,
    rangeM,
    rangeSdM,
    origin: 'plot',
    sensor: doppler ? sensor : { ...sensor, rangeOnly: { couplingS: 0 } },
  };
}
