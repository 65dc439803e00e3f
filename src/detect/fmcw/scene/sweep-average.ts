import { newSamples } from '../../../dsp/slab.js';
import { LEAST_POWER, type Spectrum, SpectrumAnalyser, squared } from '../../../dsp/spectrum.js';
import { Window } from '../../../dsp/window.js';
import type { Signal } from '../../../model/signal.js';
import { accumulate, addScaled, mapSignal, silence } from '../../../model/signal.js';
import type { Geometry } from '../geometry.js';
import { LeakageFilter } from '../leakage.js';

/** Sweeps are added up in blocks this long. Three of them must fit well within the half second allowed for a change. */
const BLOCK_S = 0.08;
/** A free-running oscillator drifts, which spoils a longer mean. */
const MOST_BLOCKS = 25;
/** A fit needs two blocks, to show whether an echo is steady. */
const LEAST_BLOCKS = 2;
/** A change by less than this share of what was there is drift or vibration, and the mean goes on. */
export const DRIFT_SHARE = 0.25;
/** The distortion of a few clipped sweeps averages away, so a mean counts as clipped only beyond this share of them. */
export const MOST_CLIPPED_SHARE = 0.1;

/** The clutter map moves by this factor for each block, so that it follows the median and ignores a single jump. */
const MAP_STEP = 1.3;
/** The totals are counted anew after so many sweeps, before rounding can hide the noise in their differences. */
const MOST_TOTAL_SWEEPS = 4096;

/** The sums of all the sweeps up to some moment. Those of any span are then one subtraction away. */
interface Totals {
  sweeps: number;
  clippedSweeps: number;
  timeS: number;
  readonly ramps: readonly {
    readonly signal: Signal;
    /** Of the power that the MTI filter passed. */
    readonly scatter: Float64Array;
    /** The complex spectrum of `signal` without its leakage. It is worked out when a block ends. */
    readonly transform: Float64Array;
  }[];
}

/** The sweeps between two moments. */
type SweepSpan = readonly [from: Totals, until: Totals];

/** The mean of some sweeps on one ramp. */
export interface RampMean {
  readonly signal: Signal;
  /** The noise of one sweep, from the scatter between sweeps or between blocks, whichever is greater. */
  readonly noise: Spectrum;
}

export interface Mean {
  readonly sweeps: number;
  readonly clipped: boolean;
  readonly ramps: readonly RampMean[];
}

/**
 * Coherent integration: the mean of the last K sweeps, in which the noise power is that of one sweep over K. The mean
 * starts again when the latest blocks differ from the earlier ones, as when a reflector is put down.
 */
export class SweepAverage {
  readonly #geometry: Geometry;
  readonly #analyser: SpectrumAnalyser;
  readonly #leakage: LeakageFilter;
  readonly #changeFactor: number;
  /** Room for a signal and a spectrum that are looked at once. */
  readonly #withoutLeakage: Signal;
  readonly #scratch: Spectrum;
  /** At the start of the mean, and at the end of each of its blocks. */
  readonly #marks: Totals[] = [];
  /** For each ramp, the usual power of the difference between blocks, scaled to be that of one sweep. */
  #clutterMaps?: Float64Array[];
  #open!: Totals;
  #openedS?: number;
  /** Marks that have left the mean, whose arrays are used again. */
  readonly #spares: Totals[] = [];
  /** The blocks in which a change was seen hold the scene before it too, so the next ones take their place. */
  #mixedBlocks = 0;

  constructor(geometry: Geometry, falseAlarmRate: number) {
    this.#geometry = geometry;
    this.#analyser = new SpectrumAnalyser(Window.hann(geometry.length), geometry.iq);
    this.#leakage = new LeakageFilter(geometry.length, geometry.iq);
    this.#withoutLeakage = silence(geometry.length, geometry.iq);
    this.#scratch = this.#analyser.blank();
    // A needless restart loses faint reflectors for a while, so it must be as rare as a false one.
    this.#changeFactor = -2 * Math.log(falseAlarmRate);
    this.restart();
  }

  /** Whether the mean is as long as it gets. */
  get isFull(): boolean {
    return this.#marks.length > MOST_BLOCKS;
  }

  get canBeFitted(): boolean {
    return this.#marks.length > LEAST_BLOCKS;
  }

  add(ramp: number, signal: Signal, change: Spectrum): void {
    accumulate(this.#open.ramps[ramp].signal, signal, 1);
    addScaled(this.#open.ramps[ramp].scatter, change.power, 1);
  }

  /** Ends a sweep. If that completes a block, it says whether the mean has just begun or only grown. */
  endSweep(timeS: number, clipped: boolean): 'begun' | 'grown' | undefined {
    const totals = this.#open;
    const marks = this.#marks;
    totals.timeS += timeS;
    totals.clippedSweeps += Number(clipped);
    const sweeps = ++totals.sweeps - marks[marks.length - 1].sweeps;
    this.#openedS ??= timeS;
    // The first sweep has no scatter to show, so a block has at least two.
    if (sweeps < 2 || (timeS - this.#openedS) * (sweeps / (sweeps - 1)) < 0.99 * BLOCK_S) return undefined;
    this.#endBlock();
    const blocks = marks.length - 1;
    if (blocks > 1) this.#learnClutter(this.#latest(2, 1), this.#latest(1));
    if (blocks <= LEAST_BLOCKS) return blocks === LEAST_BLOCKS ? 'begun' : undefined;
    if (blocks > MOST_BLOCKS || this.#mixedBlocks > 0) this.#dropMarks(1);
    if (this.#mixedBlocks > 0) return --this.#mixedBlocks > 0 ? undefined : 'begun';
    if (!this.#hasChanged()) return 'grown';
    this.#dropMarks(marks.length - 1 - LEAST_BLOCKS);
    this.#mixedBlocks = LEAST_BLOCKS;
    return 'begun';
  }

  /** Forgets the sweeps so far, and their noise. */
  restart(): void {
    this.#dropMarks(this.#marks.length);
    this.#marks.push(this.#newTotals());
    this.#open = this.#copyOf(this.#marks[0]);
    this.#openedS = undefined;
    this.#clutterMaps = undefined;
    this.#mixedBlocks = 0;
  }

  get whole(): Mean {
    const span = this.#latest(this.#marks.length - 1);
    const ramps = span[0].ramps.map((_, ramp) => {
      const noise = this.#analyser.blank();
      for (let k = 0; k < noise.power.length; k++) noise.power[k] = this.#noiseIn(span, ramp, k);
      return { signal: meanOf(span, ramp), noise };
    });
    const clipped = span[1].clippedSweeps - span[0].clippedSweeps > MOST_CLIPPED_SHARE * sweepsIn(span);
    return { sweeps: sweepsIn(span), clipped, ramps };
  }

  /** The mean of the later half of the sweeps less that of the earlier half, and the time between the two. */
  get drift(): { signals: Signal[]; apartS: number } {
    const blocks = this.#marks.length - 1;
    const laterBlocks = blocks - (blocks >> 1);
    const [earlier, later] = [this.#latest(blocks, laterBlocks), this.#latest(laterBlocks)];
    const middleS = (span: SweepSpan): number => (span[1].timeS - span[0].timeS) / sweepsIn(span);
    return {
      signals: later[0].ramps.map((_, ramp) => accumulate(meanOf(later, ramp), meanOf(earlier, ramp), -1)),
      apartS: middleS(later) - middleS(earlier),
    };
  }

  /** The last so many blocks, without the very last `leftOut` of them. */
  #latest(blocks: number, leftOut = 0): SweepSpan {
    const last = this.#marks.length - 1;
    return [this.#marks[last - blocks], this.#marks[last - leftOut]];
  }

  #endBlock(): void {
    const totals = this.#open;
    for (const { signal, transform } of totals.ramps) {
      this.#analyser.analyse(this.#leakage.remove(signal, this.#withoutLeakage), this.#scratch);
      transform.set(this.#analyser.transform);
    }
    this.#marks.push(totals);
    if (this.#marks[0].sweeps > MOST_TOTAL_SWEEPS)
      for (const mark of this.#marks.toReversed()) takeFrom(mark, this.#marks[0]);
    this.#open = this.#copyOf(totals);
    this.#openedS = undefined;
  }

  #dropMarks(count: number): void {
    this.#spares.push(...this.#marks.splice(0, count));
  }

  /** It leaves out the transforms, which are worked out when the block ends. */
  #copyOf({ sweeps, clippedSweeps, timeS, ramps }: Totals): Totals {
    const copy = this.#spares.pop() ?? this.#newTotals();
    for (const [ramp, { signal, scatter }] of ramps.entries()) {
      const into = copy.ramps[ramp];
      into.signal.i.set(signal.i);
      if (signal.q) into.signal.q?.set(signal.q);
      into.scatter.set(scatter);
    }
    return Object.assign(copy, { sweeps, clippedSweeps, timeS });
  }

  #newTotals(): Totals {
    const { length, iq, ramps } = this.#geometry;
    const { transform } = this.#analyser;
    const blank = (): Totals['ramps'][number] => ({
      signal: silence(length, iq),
      scatter: new Float64Array(transform.length >> 1),
      transform: new Float64Array(transform.length),
    });
    return { sweeps: 0, clippedSweeps: 0, timeS: 0, ramps: Array.from({ length: ramps }, blank) };
  }

  /** Foliage and multipath wander too slowly for the MTI filter to show it, and only whole blocks differ. */
  #learnClutter(before: SweepSpan, block: SweepSpan): void {
    const sweeps = 1 / (1 / sweepsIn(before) + 1 / sweepsIn(block));
    // It starts from the scatter between sweeps, which is right wherever the scene holds still.
    this.#clutterMaps ??= block[1].ramps.map(({ scatter }, ramp) =>
      scatter.map((sum, k) => (sum - block[0].ramps[ramp].scatter[k]) / sweepsIn(block) + LEAST_POWER),
    );
    for (const [ramp, map] of this.#clutterMaps.entries())
      stepToward(map, this.#changeBetween(before, block, ramp).power, sweeps);
  }

  #hasChanged(): boolean {
    const [earlier, latest] = [this.#latest(this.#marks.length - 1, LEAST_BLOCKS), this.#latest(LEAST_BLOCKS)];
    const share = this.#changeFactor * (1 / sweepsIn(earlier) + 1 / sweepsIn(latest));
    return earlier[0].ramps.some((_, ramp) => {
      const change = this.#changeBetween(earlier, latest, ramp);
      const clutter = (this.#clutterMaps as Float64Array[])[ramp];
      for (let k = 0; k < clutter.length; k++) {
        const power = change.power[k];
        // The noise is never taken to be under the clutter map, which rules out nearly every point at once.
        if (power <= share * clutter[k] || power <= LEAST_POWER || !change.isPeak(k)) continue;
        const noise = Math.max(this.#noiseIn(latest, ramp, k), this.#noiseIn(earlier, ramp, k));
        if (power > share * noise && power > DRIFT_SHARE * powerOfMean(earlier, ramp, k)) return true;
      }
      return false;
    });
  }

  /** The spectrum of the difference between the means of two spans, of which the second begins where the first ends. */
  #changeBetween(first: SweepSpan, second: SweepSpan, ramp: number): Spectrum {
    const start = first[0].ramps[ramp].transform;
    const middle = second[0].ramps[ramp].transform;
    const end = second[1].ramps[ramp].transform;
    const early = 1 / sweepsIn(first);
    const late = 1 / sweepsIn(second);
    const { power } = this.#scratch;
    for (let k = 0; k < power.length; k++) {
      const re = late * end[2 * k] - (late + early) * middle[2 * k] + early * start[2 * k];
      const im = late * end[2 * k + 1] - (late + early) * middle[2 * k + 1] + early * start[2 * k + 1];
      power[k] = squared(re, im);
    }
    return this.#scratch;
  }

  #noiseIn(span: SweepSpan, ramp: number, point: number): number {
    const scatter = span[1].ramps[ramp].scatter[point] - span[0].ramps[ramp].scatter[point];
    return Math.max(scatter / sweepsIn(span), this.#clutterMaps?.[ramp][point] ?? 0);
  }
}

const sweepsIn = (span: SweepSpan): number => span[1].sweeps - span[0].sweeps;

function powerOfMean(span: SweepSpan, ramp: number, point: number): number {
  const [from, until] = span.map(({ ramps }) => ramps[ramp].transform);
  const at = 2 * point;
  return squared(until[at] - from[at], until[at + 1] - from[at + 1]) / sweepsIn(span) ** 2;
}

function meanOf(span: SweepSpan, ramp: number): Signal {
  const { signal } = span[1].ramps[ramp];
  const gain = 1 / sweepsIn(span);
  const mean = mapSignal(signal, ({ length }) => newSamples(length));
  return accumulate(accumulate(mean, signal, gain), span[0].ramps[ramp].signal, -gain);
}

/** Moves each point of a map one step up or down, toward `gain` times its power. */
function stepToward(map: Float64Array, power: Float64Array, gain: number): void {
  const down = 1 / MAP_STEP;
  const span = MAP_STEP - down;
  // Noise goes either way at random, so a branch would be mispredicted half of the time.
  for (let k = 0; k < map.length; k++) map[k] *= down + span * +(gain * power[k] + LEAST_POWER > map[k]);
}

function takeFrom(totals: Totals, base: Totals): void {
  totals.sweeps -= base.sweeps;
  totals.clippedSweeps -= base.clippedSweeps;
  totals.timeS -= base.timeS;
  totals.ramps.forEach(({ signal, scatter, transform }, ramp) => {
    accumulate(signal, base.ramps[ramp].signal, -1);
    addScaled(scatter, base.ramps[ramp].scatter, -1);
    addScaled(transform, base.ramps[ramp].transform, -1);
  });
}
