import { LeakageFilter, OVERLAP_BINS } from '../detect/fmcw/leakage.js';
import { fitNonlinearTone, type NonlinearToneFit } from '../dsp/nonlinear-tone.js';
import { alwaysAdvances } from '../dsp/nonlinearity.js';
import { SpectrumAnalyser } from '../dsp/spectrum.js';
import { mean } from '../dsp/statistics.js';
import { Window } from '../dsp/window.js';
import type { StillEcho } from '../measure/still-echoes.js';
import { stillSceneOf } from '../measure/still-echoes.js';
import type { SweepBlocks } from '../measure/sweep-blocks.js';
import { BeatnoteError } from '../model/errors.js';
import type { FmcwSweep } from '../model/sweep.js';
import { signalsOf } from '../model/sweep.js';
import { fromDb, toDb } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration, RangePoint } from './calibration.js';
import { Corrector } from './corrector.js';
import { traceEcho } from './echo-trace.js';

/** With fewer cycles in a ramp, an echo overlaps the leakage too much to give the scale. */
const LEAST_CYCLES = { withBackground: 1, without: 2 };
/** With fewer cycles, the nonlinearity cannot be told from the leakage. */
const LEAST_NONLINEARITY_CYCLES = 5;
const LEAST_LEAD_DB = 8;
/** The two ramps of a still reflector hold the same number of cycles. */
const MOST_DISAGREEMENT = 0.05;
/** The echo of a ramp that was straight already keeps at least this share of its power through the resampling. */
const SAME_LEVEL = 0.99;
/** A nonlinearity can imitate half of a neighbouring echo. One that is real leaves under this share of what a straight ramp does. */
const MOST_LEFT_SHARE = 0.2;

/** A still echo, with its place and that place's standard deviation in cycles of its beat. */
type CountedEcho = StillEcho & { readonly cycles: number; readonly cyclesSd: number };

/**
 * Measures the reflector that stands at a known distance. It must be the dominant echo once the background is taken
 * out, wherever that lies, and a nonlinearity is kept only if straightening the ramp by it sharpens that echo.
 */
export function measureRangePoint(
  base: Calibration,
  capture: SweepBlocks,
  distanceM: number,
  distanceErrorM: number,
): RangePoint {
  const resolutionM = rangeResolutionM(base.setup);
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('signal', `no clear reflector near ${distanceM} m: ${why}`);
  const place = (cycles: number): string => `${(cycles * resolutionM - (base.statedOffsetM ?? 0)).toFixed(2)} m`;
  const whole = capture.mean.sweep;
  const plain = new Corrector({ ...base, points: [] }, whole);
  const leastCycles = LEAST_CYCLES[base.background ? 'withBackground' : 'without'];
  const echoesWith = (corrector: Corrector): CountedEcho[] => {
    const correct = (sweep: FmcwSweep): FmcwSweep => ({ ...corrector.apply(sweep), waveform: sweep.waveform });
    return stillSceneOf(capture, { correct, backgroundSweeps: base.background?.sweeps }).echoes.map((echo) => ({
      ...echo,
      cycles: echo.rangeM / resolutionM,
      cyclesSd: Math.hypot(echo.rangeSdM, echo.driftSdM, echo.rampsSdM) / resolutionM,
    }));
  };

  // What is left of the leakage is no rival to an echo that lies beyond it.
  const isUsable = ({ cycles }: CountedEcho): boolean => cycles >= leastCycles;
  const all = echoesWith(plain);
  const asItIs = all.filter(isUsable);
  const traces = tracesOf(plain.apply(whole));
  const nonlinearity = traces?.map((trace) => trace.nonlinearity);
  const straightened = traces
    ? echoesWith(
        new Corrector({ ...base, points: [{ distanceM, cycles: traces[0].cycles, nonlinearity }] }, whole),
      ).filter(isUsable)
    : [];
  const isSharper =
    straightened.length > 0 && !straightened[0].wide && straightened[0].power > (asItIs.at(0)?.power ?? 0) * SAME_LEVEL;
  const [echo, rival] = isSharper ? straightened : asItIs;

  if (!echo && all.length > 0) {
    const least = `these settings need one beyond ${place(leastCycles)}`;
    throw refuse(`the only echo is at ${place(all[0].cycles)}, and ${least}; move the reflector farther away`);
  }
  if (!echo) {
    const beyond = base.background ? 'nothing differs from the background' : 'no steady echo stands above the noise';
    throw refuse(`${beyond}; use a larger reflector, square it to the antenna, and hold it still`);
  }
  if (rival && echo.power < fromDb(LEAST_LEAD_DB) * rival.power) {
    const found = `the echo at ${place(echo.cycles)} is only ${toDb(echo.power / rival.power).toFixed(0)} dB above that at ${place(rival.cycles)}`;
    const advice = base.background ? 'take the background again' : 'calibrate the background first';
    throw refuse(`${found}, and it needs ${LEAST_LEAD_DB}; use a larger reflector, or ${advice}`);
  }
  const beatShare = isSharper && traces ? mean(traces.map(({ beatCycles, cycles }) => beatCycles / cycles)) : 1;
  return {
    distanceM,
    cycles: echo.cycles,
    nonlinearity: isSharper ? nonlinearity : undefined,
    quality: { beatCycles: echo.cycles * beatShare, cyclesSd: echo.cyclesSd, distanceErrorM },
  };
}

/** Follows the strongest peak along each ramp, if it is far enough out, the ramps agree on it, and that explains its width. */
function tracesOf(sweep: FmcwSweep): NonlinearToneFit[] | undefined {
  const [{ length }, iq] = [sweep.up.i, sweep.up.q !== undefined];
  const rampSamples = sweep.waveform.rampS * sweep.waveform.sampleRateHz;
  const hann = Window.hann(length);
  const analyser = new SpectrumAnalyser(hann, iq);
  const spectrum = analyser.analyse(new LeakageFilter(length, iq).remove(sweep.up));
  const [strongest] = spectrum.peaks((bin) => bin > OVERLAP_BINS).sort((a, b) => b.power - a.power);
  const cycles = ((strongest?.bin ?? 0) * rampSamples) / length;
  if (cycles < LEAST_NONLINEARITY_CYCLES) return undefined;
  const signals = signalsOf(sweep);
  const traces = signals.flatMap(
    (signal, ramp) => traceEcho(signal, rampSamples, ramp === 1 && iq ? -cycles : cycles) ?? [],
  );
  const isSound = ({ cycles: own, nonlinearity }: NonlinearToneFit): boolean =>
    Math.abs(Math.abs(own / traces[0].cycles) - 1) < MOST_DISAGREEMENT && alwaysAdvances(nonlinearity);
  if (traces.length < signals.length || !traces.every(isSound)) return undefined;
  const leftNear = ({ residual }: NonlinearToneFit, cycles: number): number => {
    const left = analyser.analyse(residual);
    const bin = (cycles * length) / rampSamples;
    return Array.from({ length: 4 * OVERLAP_BINS + 1 }, (_, k) => left.at(bin + k / 2 - OVERLAP_BINS)).reduce(
      (sum, power) => sum + power,
    );
  };
  const explains = traces.every((trace, ramp) => {
    const straight = fitNonlinearTone(signals[ramp], rampSamples, { cycles: trace.beatCycles, nonlinearity: [] }, hann);
    return leftNear(trace, trace.beatCycles) < MOST_LEFT_SHARE * leftNear(straight, trace.beatCycles);
  });
  return explains ? traces : undefined;
}
