import { LeakageFilter } from '../detect/fmcw/leakage.js';
import { risingRampsOf } from '../detect/fmcw/rising-ramps.js';
import { NoiseFloor } from '../dsp/noise-floor.js';
import type { Spectrum } from '../dsp/spectrum.js';
import { SpectrumAnalyser } from '../dsp/spectrum.js';
import { Window } from '../dsp/window.js';
import type { Signal } from '../model/signal.js';
import { addScaled, subtract } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { signalsOf } from '../model/sweep.js';
import { SweepMean } from './sweep-mean.js';

/** At this many blocks, neighbours are joined, so a capture of any length takes the same memory. */
const MOST_BLOCKS = 32;
/** The noise is known to a few percent from this many sweeps of each block, so the rest are spared their FFT. */
const NOISE_SWEEPS_A_BLOCK = 8;
/** The scatter at a bin is averaged over the main lobe of the window. */
const SCATTER_REACH_BINS = 2;

/** The noise of one sweep, on one ramp. */
export interface RampNoise {
  /** Across range, where nothing moves. */
  readonly floor: Spectrum;
  /** In one bin, with whatever changes there from sweep to sweep. */
  at(bin: number): number;
}

/** A whole capture as the means of up to 32 stretches of it, with the noise that the scatter between sweeps shows. */
export class SweepBlocks {
  readonly first: FmcwSweep;
  sweeps = 0;
  /** In order of time. All but the last are equally long. */
  blocks: SweepMean[] = [];
  readonly #analyser: SpectrumAnalyser;
  readonly #leakage: LeakageFilter;
  /** For each ramp, the summed spectra of the differences between neighbouring sweeps. */
  readonly #differences: Spectrum[];
  #differenceCount = 0;
  #blockSweeps = 1;
  #last?: FmcwSweep;

  constructor(first: FmcwSweep) {
    const [{ length }, iq] = [first.up.i, first.up.q !== undefined];
    this.first = first;
    this.#analyser = new SpectrumAnalyser(Window.hann(length), iq);
    this.#leakage = new LeakageFilter(length, iq);
    this.#differences = signalsOf(first).map(() => this.#analyser.blank());
  }

  get mean(): SweepMean {
    return this.joined(this.blocks);
  }

  get noise(): RampNoise[] {
    const count = this.#differenceCount;
    return this.#differences.map((sum, ramp) => {
      // One sweep has no scatter, so there the noise is what lies between its echoes.
      const power = count > 0 ? sum.blank() : this.#spectrumOf(risingRampsOf(this.first)[ramp]);
      if (count > 0) addScaled(power.power, sum.power, 1 / (2 * count));
      const floor = new NoiseFloor().estimate(power, Math.max(1, count), 0);
      const scatter = count > 0 ? power.smoothed(SCATTER_REACH_BINS) : floor;
      return { floor, at: (bin): number => Math.max(floor.at(bin), scatter.at(bin)) };
    });
  }

  add(sweep: FmcwSweep): void {
    if (this.blocks.length === MOST_BLOCKS && this.sweeps === MOST_BLOCKS * this.#blockSweeps) {
      this.blocks = this.blocks.flatMap((block, k, all) => (k % 2 ? [] : this.joined([block, all[k + 1]])));
      this.#blockSweeps *= 2;
    }
    const place = this.sweeps++ % this.#blockSweeps;
    if (place === 0) this.blocks.push(new SweepMean(this.first));
    this.blocks[this.blocks.length - 1].add(sweep);
    if (this.#last && place < NOISE_SWEEPS_A_BLOCK) this.#addDifference(this.#last, sweep);
    this.#last = sweep;
  }

  /** The mean of some of the blocks. */
  joined(blocks: readonly SweepMean[]): SweepMean {
    return blocks.reduce((mean, { sweep, sweeps }) => mean.add(sweep, sweeps), new SweepMean(this.first));
  }

  #addDifference(earlier: FmcwSweep, later: FmcwSweep): void {
    if ([earlier, later].some(({ up }) => up.i.length !== this.first.up.i.length)) return;
    const before = risingRampsOf(earlier);
    for (const [ramp, signal] of risingRampsOf(later).entries())
      addScaled(this.#differences[ramp].power, this.#spectrumOf(subtract(signal, before[ramp])).power, 1);
    this.#differenceCount++;
  }

  #spectrumOf(signal: Signal): Spectrum {
    return this.#analyser.analyse(this.#leakage.remove(signal));
  }
}
