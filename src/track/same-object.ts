import { jointSd } from '../model/reading.js';
import type { Cell } from '../physics/fmcw.js';
import type { Target } from './target.js';

const POINT_REACH_CELLS = 0.5;
const BODY_REACH_CELLS = 2.5;
/** What goes fast is long, and separate vehicles keep at least this far apart in time. */
const HEADWAY_S = 0.8;
const SPEED_SLACK_SHARE = 0.25;
const HANDOVER_S = 0.5;
const LOST_PENALTY_DB = 20;

/** Leaves one track for each object: the strongest and steadiest, under the oldest id. */
export function mergeParts(targets: readonly Target[], cell: Cell): Target[] {
  if (targets.length < 2) return [...targets];
  const ranked = targets
    .filter((target) => target.confirmed)
    .map((target) => ({
      target,
      rank: target.levelDb + 20 * Math.log10(target.hitShare + 0.01) - (target.lost ? LOST_PENALTY_DB : 0),
    }))
    .sort((a, b) => b.rank - a.rank);
  const mains: Target[] = [];
  for (const { target } of ranked) {
    const main = mains.find((other) => isPartOf(other, target, cell));
    if (main) main.absorb(target);
    else mains.push(target);
  }
  return targets.filter((target) => !target.confirmed || mains.includes(target));
}

function isPartOf(main: Target, part: Target, cell: Cell): boolean {
  if (main.reported && part.reported) return false;
  const a = main.motion.estimate;
  const b = part.motion.estimate;
  const speedMps = Math.abs(a.velocityMps);
  const slackMps = SPEED_SLACK_SHARE * speedMps + 3 * jointSd(a.velocitySdMps, b.velocitySdMps);
  if (Math.abs(a.velocityMps - b.velocityMps) > slackMps) return false;

  const apartM = Math.abs(a.rangeM - b.rangeM);
  if (main.pointLike && part.pointLike) return apartM < POINT_REACH_CELLS * cell.rangeM;
  // An object that starts or stops goes from one kind of track to the other.
  if (main.changing !== part.changing)
    return part.lost && main.firstS > part.lastS - HANDOVER_S && apartM < cell.rangeM;
  if (!main.changing) return apartM < cell.rangeM;
  return apartM < BODY_REACH_CELLS * cell.rangeM + 3 * main.motion.rangeScatterM.excessSd + HEADWAY_S * speedMps;
}
