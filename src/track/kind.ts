import type { TargetKind } from '../config/options.js';
import { LineFit, median } from '../dsp/statistics.js';
import type { Measurement } from '../model/detection.js';
import type { Cell } from '../physics/fmcw.js';
import type { History } from './history.js';
import type { Motion } from './motion.js';

/** The least speed that counts as moving: 0.2 m/s, with a margin so that a target at just that speed does. */
export const MOVING_MPS = 0.18;
const DOPPLER_LOOKS = 8;
/** A patch's centre drifts this far with no motion at all. */
const FALSE_TRAVEL_CELLS = 0.5;
const TRAVEL_SDS = 4;
const TRAVEL_ALONE_SDS = 20;

/** Whether one sweep's measurement is of the kind asked for, as far as one sweep can tell. */
export function isOfKind(
  { changing, velocityMps, velocitySdMps, rangeOnly }: Measurement,
  kind: TargetKind = 'all',
): boolean {
  if (rangeOnly && kind === 'still') return !changing;
  if (kind === 'moving') return changing && Math.abs(velocityMps) + 2 * velocitySdMps >= MOVING_MPS;
  return kind === 'all' || !changing || Math.abs(velocityMps) - 2 * velocitySdMps < MOVING_MPS;
}

/** Whether a target is really going somewhere. Leaves in the wind change and show Doppler, and get nowhere. */
export function showsMotion(motion: Motion, history: History, pointLike: boolean, cell: Cell): boolean {
  const { velocityMps, velocitySdMps } = motion.estimate;
  const speedMps = Math.abs(velocityMps);
  const direction = Math.sign(velocityMps);
  if (speedMps < Math.max(MOVING_MPS, 2 * velocitySdMps)) return false;

  const { looks } = history;
  const dopplerMps = direction * median(looks.slice(-DOPPLER_LOOKS).map((look) => look.velocityMps));
  const dopplerAgrees =
    history.changing &&
    dopplerMps > Math.max(speedMps / 2, (2 * motion.velocityScatterMps.sd) / Math.sqrt(DOPPLER_LOOKS));
  if (dopplerAgrees && pointLike && !history.spread) return true;

  const fit = new LineFit();
  for (const { timeS, rangeM } of looks) fit.add(timeS, rangeM);
  const { slope, slopeSd } = fit;
  const travelCells = (direction * slope * (history.last.timeS - looks[0].timeS)) / cell.rangeM;
  // Travel alone suffices at a blind speed, where nothing changes from sweep to sweep, or where the Doppler is wrong.
  const leastSds = dopplerAgrees ? TRAVEL_SDS : TRAVEL_ALONE_SDS;
  return travelCells > FALSE_TRAVEL_CELLS && direction * slope > leastSds * slopeSd;
}
