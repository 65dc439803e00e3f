import { separation, widened } from '../../model/kinematics.js';
import type { Measurement } from '../../model/measurement.js';
import { toDb, turnDeg } from '../../model/units.js';
import type { TrackHistory } from './history.js';
import type { MotionModel } from './motion-model.js';

/** A true measurement lies beyond this squared Mahalanobis distance about once in 8,000 times. */
const GATE_DISTANCE2 = 18;
/** Even the cleanest echo is allowed to stray this share of a bin. */
const GATE_SLACK_BINS = 0.04;
/** How much an echo fades. What lies three times this under a track's level is noise, which fits any wide gate. */
const LEVEL_SD_DB = 8;
/** How much the azimuth that a module reports may change from one report to the next, and the most that it may. */
const [TURN_SD_DEG, MOST_TURN_DEG] = [8, 30];

/**
 * Ellipsoidal gating. The affinity is the log likelihood of the innovation ν, −½ (νᵀ S⁻¹ ν + ln |S|), raised so that it
 * is positive inside the gate. Outside it is zero.
 */
export function gatedAffinity(measurement: Measurement, motion: MotionModel, history: TrackHistory): number {
  const { azimuthDeg, azimuthSdDeg } = measurement;
  // An azimuth that states its error has a filter and a gate of its own.
  const turnedDeg =
    azimuthDeg === undefined || azimuthSdDeg !== undefined
      ? 0
      : turnDeg(history.last.measurement.azimuthDeg ?? 0, azimuthDeg);
  if (Math.abs(turnedDeg) > MOST_TURN_DEG) return 0;

  const { rangeM, velocityMps } = measurement.sensor.resolution;
  const gate = widened(motion.predictionFor(measurement), GATE_SLACK_BINS * rangeM, GATE_SLACK_BINS * velocityMps);
  const { distance2, areaM2PerS } = separation(gate, motion.scattered(measurement));
  if (!(distance2 < GATE_DISTANCE2)) return 0;
  const levelSds = (toDb(measurement.power) - history.levelDb) / LEVEL_SD_DB;
  if (levelSds < -3) return 0;
  const misfit =
    (distance2 + levelSds ** 2 + (turnedDeg / TURN_SD_DEG) ** 2) / 2 + Math.log(areaM2PerS / (rangeM * velocityMps));
  return Math.max(Number.EPSILON, GATE_DISTANCE2 - misfit);
}
