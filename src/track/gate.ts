import type { Measurement } from '../model/detection.js';
import { separation, widened } from '../model/reading.js';
import { toDb, turnDeg } from '../model/units.js';
import type { Cell } from '../physics/fmcw.js';
import type { History } from './history.js';
import type { Motion } from './motion.js';

const GATE_DISTANCE2 = 18;
/** Even the cleanest echo is allowed to stray this share of a cell. */
const GATE_SLACK_CELLS = 0.04;
const LEVEL_SD_DB = 8;
/** What lies further under a track's level is noise, which fits any gate when its errors are wide. */
const DEEPEST_FADE_SDS = 3;
/** Of the azimuth, from one look to the next. */
const [TURN_SD_DEG, MOST_TURN_DEG] = [8, 30];

/** How well a measurement fits a target: a log likelihood that is positive inside the gate, and zero outside. */
export function affinityOf(measurement: Measurement, motion: Motion, history: History, cell: Cell): number {
  // A spread mover and the clutter that it passes are close enough to steal each other's measurements.
  const isSpread = measurement.patch || history.spread;
  if (isSpread && measurement.changing !== history.changing) return 0;

  const { azimuthDeg } = measurement;
  const turnedDeg = azimuthDeg === undefined ? 0 : turnDeg(history.last.azimuthDeg ?? 0, azimuthDeg);
  if (Math.abs(turnedDeg) > MOST_TURN_DEG) return 0;

  const { rangeM, velocityMps } = cell;
  const gate = widened(motion.predictionFor(measurement), GATE_SLACK_CELLS * rangeM, GATE_SLACK_CELLS * velocityMps);
  const { distance2, areaM2PerS } = separation(gate, motion.scattered(measurement));
  if (!(distance2 < GATE_DISTANCE2)) return 0;
  const levelSds = (toDb(measurement.power) - history.levelDb) / LEVEL_SD_DB;
  if (levelSds < -DEEPEST_FADE_SDS) return 0;
  const misfit =
    (distance2 + levelSds ** 2 + (turnedDeg / TURN_SD_DEG) ** 2) / 2 + Math.log(areaM2PerS / (rangeM * velocityMps));
  return Math.max(Number.EPSILON, GATE_DISTANCE2 - misfit);
}
