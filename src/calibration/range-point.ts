import { BeatnoteError } from '../model/errors.js';
import type { Sweep } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import { both } from '../model/ramps.js';
import { alwaysAdvances } from './nonlinearity.js';
import type { RangePoint } from './calibration.js';
import { traceEcho } from './echo-trace.js';

/** The true bandwidth is sought within this factor of the stated one. */
const MOST_SCALE = 2;
const LEAST_CELLS = 2;
/** With fewer cycles, the bend cannot be told from the leakage. */
const LEAST_BEND_CELLS = 5;
const LEAST_LEAD = fromDb(8);
/** The two ramps of a still reflector hold the same number of cycles. */
const MOST_DISAGREEMENT = 0.05;
/** A reflector that moved during the capture averages away. */
const LEAST_STEADY_SHARE = 0.5;

/** Measures the reflector that stands at a known distance, in the mean of many sweeps and in one of them. */
export function measureRangePoint(mean: Sweep, single: Sweep, distanceM: number): RangePoint {
  const { waveform } = mean;
  const cellM = rangeResolutionM(waveform);
  const cells = distanceM / cellM;
  const rampSamples = waveform.rampS * waveform.sampleRateHz;
  const [nearestM, farthestM] = [LEAST_CELLS * cellM, 0.4 * rampSamples * cellM];
  if (distanceM < nearestM || distanceM > farthestM) {
    const span = `${nearestM.toFixed(1)} m to ${farthestM.toFixed(1)} m`;
    throw new BeatnoteError(
      'setting',
      `these settings calibrate from ${span}, not at ${distanceM} m; move the reflector`,
    );
  }

  const bent = cells >= LEAST_BEND_CELLS;
  const trace = (sweep: Sweep, ramp: 'up' | 'down'): ReturnType<typeof traceEcho> => {
    const sign = ramp === 'down' && sweep.down.q ? -1 : 1;
    const cycles = [(sign * cells) / MOST_SCALE, sign * Math.min(cells * MOST_SCALE, rampSamples / 2)] as const;
    return traceEcho(sweep[ramp], { rampSamples: sweep.waveform.rampS * sweep.waveform.sampleRateHz, cycles, bent });
  };
  const { up, down } = both((ramp) => trace(mean, ramp));
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('signal', `no clear reflector near ${distanceM} m: ${why}`);
  if (!up || !down || [up, down].some(({ power, rivalPower }) => power < LEAST_LEAD * rivalPower)) {
    throw refuse(
      'no echo stands 8 dB above the rest; use a larger one, hold it still, or calibrate the background first',
    );
  }
  if (up.power < LEAST_STEADY_SHARE * (trace(single, 'up')?.power ?? 0)) {
    throw refuse('the strongest echo is not steady; keep it and the radar still, and let the radar warm up');
  }
  const cycles = (Math.abs(up.cycles) + Math.abs(down.cycles)) / 2;
  const agree = Math.abs(Math.abs(up.cycles) - cycles) < MOST_DISAGREEMENT * cycles;
  if (!agree || !alwaysAdvances(up.bend) || !alwaysAdvances(down.bend)) {
    throw refuse('the two ramps show different echoes; clear the space around it, or calibrate the background first');
  }
  return { distanceM, cycles, bend: bent ? { up: up.bend, down: down.bend } : undefined };
}
