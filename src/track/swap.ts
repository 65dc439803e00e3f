import { LineFit, mean } from '../dsp/statistics.js';
import type { Triangle } from '../model/waveform.js';
import { motionOf } from '../physics/fmcw.js';
import { type Look, travelM } from './history.js';

const LEAST_LOOKS = 6;
const SPAN_S = 1;
const LEAST_SDS = 3;
/** The swapped reading must explain the range's change this many times better. */
const LEAST_GAIN = 3;
/** A swapped track's range stands still, so it misses about all of its Doppler speed. */
const LEAST_MISSED_SHARE = 0.5;

/**
 * One real channel cannot tell the range beat from the Doppler shift in one sweep, unless the echo is a clean point.
 * Over several it can, since only one reading has a range that changes as its Doppler says.
 * Returns the latest looks with the two swapped, if that is the one.
 */
export function swappedLooks(all: readonly Look[], triangle: Triangle): Look[] | undefined {
  const last = all[all.length - 1];
  const first = all.findLastIndex(
    (look) =>
      !look.unsigned ||
      (isClear(look) && isDopplerLed(look) !== isDopplerLed(last)) ||
      last.timeS - look.timeS > SPAN_S,
  );
  const looks = all.slice(first + 1).filter(isClear);
  if (looks.length < LEAST_LOOKS || !isClear(last)) return undefined;

  const own = unexplainedRate(looks);
  const leastMps = LEAST_MISSED_SHARE * Math.abs(mean(looks.map(({ velocityMps }) => velocityMps)));
  if (own.mps < Math.max(leastMps, LEAST_SDS * own.sdMps)) return undefined;
  const others = looks.map((look) => swapped(look, triangle));
  const isBetter = LEAST_GAIN * unexplainedRate(others).mps < own.mps;
  return isBetter && others.every(({ rangeM }) => rangeM > 0) ? others : undefined;
}

const isClear = ({ doubtful, blind }: Look): boolean => !doubtful && !blind;
const isDopplerLed = ({ upHz = 0, downHz = 0 }: Look): boolean => upHz * downHz > 0;

/** How fast the range parts from where the Doppler would take it. */
function unexplainedRate(looks: readonly Look[]): { mps: number; sdMps: number } {
  const fit = new LineFit();
  for (let n = 0, byDopplerM = 0; n < looks.length; n++) {
    if (n > 0) byDopplerM += travelM(looks[n - 1], looks[n]);
    fit.add(looks[n].timeS, looks[n].rangeM - byDopplerM);
  }
  return { mps: Math.abs(fit.slope), sdMps: fit.slopeSd };
}

/** The other reading takes the lesser beat with the opposite sign. */
function swapped(look: Look, triangle: Triangle): Look {
  const { upHz = 0, downHz = 0 } = look;
  const [up, down] = Math.abs(upHz) < Math.abs(downHz) ? [-1, 1] : [1, -1];
  const beats = { upHz: up * upHz, downHz: down * downHz };
  const { rangeM, velocityMps } = motionOf(triangle, beats);
  const offsetM = motionOf(triangle, { upHz, downHz }).rangeM - look.rangeM;
  const phasesRad = [up * look.phasesRad[0], down * look.phasesRad[1]] as const;
  return { ...look, ...beats, rangeM: rangeM - offsetM, velocityMps, phasesRad };
}
