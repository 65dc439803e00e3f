import { BeatnoteError } from '../model/errors.js';
import type { FmcwSweep } from '../model/sweep.js';
import { signalsOf } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { RangePoint } from './calibration.js';
import { traceEcho } from './echo-trace.js';
import { alwaysAdvances } from './nonlinearity.js';

/** The true bandwidth is sought within this factor of the stated one. */
const MOST_SCALE = 2;
const LEAST_BINS = 2;
/** With fewer cycles, the nonlinearity cannot be told from the leakage. */
const LEAST_NONLINEARITY_BINS = 5;
const LEAST_LEAD = fromDb(8);
/** The two ramps of a still reflector hold the same number of cycles. */
const MOST_DISAGREEMENT = 0.05;
/** A reflector that moved during the capture averages away. */
const LEAST_STEADY_SHARE = 0.5;

/** Measures the reflector that stands at a known distance, in the mean of many sweeps and in one of them. */
export function measureRangePoint(mean: FmcwSweep, single: FmcwSweep, distanceM: number): RangePoint {
  const { waveform } = mean;
  const resolutionM = rangeResolutionM(waveform);
  const bins = distanceM / resolutionM;
  const rampSamples = waveform.rampS * waveform.sampleRateHz;
  const [nearestM, farthestM] = [LEAST_BINS * resolutionM, 0.4 * rampSamples * resolutionM];
  if (distanceM < nearestM || distanceM > farthestM) {
    const span = `${nearestM.toFixed(1)} m to ${farthestM.toFixed(1)} m`;
    throw new BeatnoteError(
      'setting',
      `these settings calibrate from ${span}, not at ${distanceM} m; move the reflector`,
    );
  }

  const nonlinear = bins >= LEAST_NONLINEARITY_BINS;
  const trace = (sweep: FmcwSweep, ramp: number): ReturnType<typeof traceEcho> => {
    const sign = ramp === 1 && sweep.up.q ? -1 : 1;
    const cycles = [(sign * bins) / MOST_SCALE, sign * Math.min(bins * MOST_SCALE, rampSamples / 2)] as const;
    return traceEcho(signalsOf(sweep)[ramp], {
      rampSamples: sweep.waveform.rampS * sweep.waveform.sampleRateHz,
      cycles,
      nonlinear,
    });
  };
  const traces = signalsOf(mean).flatMap((_, ramp) => trace(mean, ramp) ?? []);
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('signal', `no clear reflector near ${distanceM} m: ${why}`);
  if (
    traces.length < signalsOf(mean).length ||
    traces.some(({ power, rivalPower }) => power < LEAST_LEAD * rivalPower)
  ) {
    throw refuse(
      'no echo stands 8 dB above the rest; use a larger one, hold it still, or calibrate the background first',
    );
  }
  const [up] = traces;
  if (up.power < LEAST_STEADY_SHARE * (trace(single, 0)?.power ?? 0)) {
    throw refuse('the strongest echo is not steady; keep it and the radar still, and let the radar warm up');
  }
  const cycles = traces.reduce((sum, one) => sum + Math.abs(one.cycles), 0) / traces.length;
  const nonlinearity = traces.map((one) => one.nonlinearity);
  const agree = Math.abs(Math.abs(up.cycles) - cycles) < MOST_DISAGREEMENT * cycles;
  if (!agree || !nonlinearity.every(alwaysAdvances)) {
    throw refuse('the two ramps show different echoes; clear the space around it, or calibrate the background first');
  }
  return { distanceM, cycles, nonlinearity: nonlinear ? nonlinearity : undefined };
}
