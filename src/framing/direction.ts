import { LeakageFilter } from '../detect/fmcw/leakage.js';
import { SpectrumAnalyser } from '../dsp/spectrum.js';
import { LineFit, mean, median, variance } from '../dsp/statistics.js';
import { Window } from '../dsp/window.js';
import type { Signal } from '../model/signal.js';
import { subtract } from '../model/signal.js';
import type { TriangleSweep } from '../model/sweep.js';
import { dopplerCouplingS } from '../physics/fmcw.js';

/** Two sweeps are compared this often, which costs little and still follows a vehicle. */
const LOOK_S = 0.04;
/** A mover's peak stands this far above the median of the spectrum. */
const LEAST_PROMINENCE = 30;
/** A peak that jumps by more from one look to the next is another mover's. */
const MOST_STEP_BINS = 1.5;
/** A mover is judged once it has been seen this often and has gone this far, and is forgotten after so many looks. */
const [LEAST_LOOKS, LEAST_TRAVEL_BINS, MOST_LOOKS] = [10, 0.3, 200];
const SURE_SDS = 8;
/** A stated bandwidth may be wrong, but by less than this factor. */
const MOST_SCALE = 2;

/**
 * - `right`: a mover's Doppler shift agrees with the change of its range.
 * - `reversed`: it is opposite, so the two ramps are taken for each other.
 * - `none`: the range changes with no Doppler shift, so both halves are ramps of the same slope.
 */
export type Direction = 'right' | 'reversed' | 'none';

interface Stretch {
  /** The mean of the two beats, against time. */
  readonly range: LineFit;
  /** Half their difference. */
  readonly dopplerBins: number[];
  readonly firstS: number;
  lastBin: number;
}

/** Tells which ramp rises from the strongest mover, without waiting for the tracker, which a wrong answer would mislead. */
export class DirectionCheck {
  #tools?: { readonly length: number; readonly analyser: SpectrumAnalyser; readonly leakage: LeakageFilter };
  #last?: TriangleSweep;
  #nextS = 0;
  #stretch?: Stretch;

  /** Gives a verdict at the end of each stretch that is clear enough. */
  add(sweep: TriangleSweep): Direction | undefined {
    const last = this.#last;
    this.#last = sweep;
    if (sweep.afterGap) this.#stretch = undefined;
    if (!last || sweep.timeS < this.#nextS || last.up.i.length !== sweep.up.i.length) return undefined;
    this.#nextS = sweep.timeS + LOOK_S;
    const up = this.#moverIn(subtract(sweep.up, last.up));
    const seen = up === undefined ? undefined : this.#moverIn(subtract(sweep.down, last.down));
    if (up === undefined || seen === undefined) return undefined;
    const down = sweep.up.q ? -seen : seen;
    const bin = (up + down) / 2;
    let stretch = this.#stretch;
    if (!stretch || !(Math.abs(bin - stretch.lastBin) < MOST_STEP_BINS) || stretch.range.count > MOST_LOOKS)
      stretch = { range: new LineFit(), dopplerBins: [], firstS: sweep.timeS, lastBin: bin };
    stretch.range.add(sweep.timeS, bin);
    stretch.dopplerBins.push((up - down) / 2);
    stretch.lastBin = bin;
    const verdict = bin > 0 ? verdictOn(stretch, sweep) : undefined;
    this.#stretch = verdict ? undefined : stretch;
    return verdict;
  }

  /** The strongest beat in the difference of two sweeps. */
  #moverIn(change: Signal): number | undefined {
    const [{ length }, iq] = [change.i, change.q !== undefined];
    if (this.#tools?.length !== length)
      this.#tools = {
        length,
        analyser: new SpectrumAnalyser(Window.hann(length), iq),
        leakage: new LeakageFilter(length, iq),
      };
    const spectrum = this.#tools.analyser.analyse(this.#tools.leakage.remove(change));
    const peaks = spectrum.peaks(() => true, LEAST_PROMINENCE * median(spectrum.power));
    return peaks.length > 0 ? peaks.reduce((best, peak) => (peak.power > best.power ? peak : best)).bin : undefined;
  }
}

function verdictOn({ range, dopplerBins, firstS }: Stretch, { timeS, waveform }: TriangleSweep): Direction | undefined {
  const { count, slope, slopeSd } = range;
  if (count < LEAST_LOOKS || Math.abs(slope) < Math.max(SURE_SDS * slopeSd, LEAST_TRAVEL_BINS / (timeS - firstS)))
    return undefined;
  const expectedBins = slope * dopplerCouplingS(waveform);
  if (Math.abs(expectedBins) < SURE_SDS * Math.sqrt(variance(dopplerBins) / count)) return undefined;
  const ratio = mean(dopplerBins) / expectedBins;
  if (Math.abs(ratio) < 1 / SURE_SDS) return 'none';
  return Math.abs(ratio) < 1 / MOST_SCALE || Math.abs(ratio) > MOST_SCALE
    ? undefined
    : ratio > 0
      ? 'right'
      : 'reversed';
}
