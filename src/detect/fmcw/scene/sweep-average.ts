import { newSamples } from '../../../dsp/slab.js';
import { LEAST_POWER, Spectrum, SpectrumAnalyser } from '../../../dsp/spectrum.js';
import { Window } from '../../../dsp/window.js';
import type { Signal } from '../../../model/signal.js';
import { accumulate, addScaled } from '../../../model/signal.js';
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

/** The clutter map moves by this factor for each block, so that it follows the median and ignores a single jump. */
const MAP_STEP = 1.3;

/** The sums of some sweeps, for each ramp. */
interface Block {
  sweeps: number;
  timeS: number;
  readonly signals: Signal[];
  /** Of the power that the MTI filter passed. */
  readonly scatters: Float64Array[];
}

/** The mean of some sweeps on one ramp. */
export interface RampMean {
  readonly signal: Signal;
  /** The noise of one sweep, from the scatter between sweeps or between blocks, whichever is greater. */
  readonly noise: Spectrum;
}

export interface Mean {
  readonly sweeps: number;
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
  #blocks: Block[] = [];
  /** The sum of all but the latest blocks. */
  #earlier: Block;
  /** For each ramp, the usual power of the difference between blocks, scaled to be that of one sweep. */
  #clutterMaps?: Float64Array[];
  #open: Block;
  #openedS?: number;

  constructor(geometry: Geometry, falseAlarmRate: number) {
    this.#geometry = geometry;
    this.#analyser = new SpectrumAnalyser(Window.hann(geometry.length), geometry.iq);
    this.#leakage = new LeakageFilter(geometry.length, geometry.iq);
    // A needless restart loses faint reflectors for a while, so it must be as rare as a false one.
    this.#changeFactor = -2 * Math.log(falseAlarmRate);
    this.#open = this.#newBlock();
    this.#earlier = this.#newBlock();
  }

  add(ramp: number, signal: Signal, change: Spectrum): void {
    accumulate(this.#open.signals[ramp], signal, 1);
    addScaled(this.#open.scatters[ramp], change.power, 1);
  }

  /** Ends a sweep. If that completes a block, it says whether the mean has just begun or only grown. */
  endSweep(timeS: number): 'begun' | 'grown' | undefined {
    const block = this.#open;
    block.sweeps++;
    block.timeS += timeS;
    this.#openedS ??= timeS;
    // The first sweep has no scatter to show, so a block has at least two.
    if (block.sweeps < 2 || (timeS - this.#openedS) * (block.sweeps / (block.sweeps - 1)) < 0.99 * BLOCK_S)
      return undefined;
    this.#open = this.#newBlock();
    this.#openedS = undefined;
    const blocks = this.#blocks;
    if (blocks.length > 0) this.#learnClutter(blocks[blocks.length - 1], block);
    blocks.push(block);
    if (blocks.length <= LEAST_BLOCKS) return blocks.length === LEAST_BLOCKS ? 'begun' : undefined;
    addBlock(this.#earlier, blocks[blocks.length - 1 - LEAST_BLOCKS], 1);
    if (blocks.length > MOST_BLOCKS) addBlock(this.#earlier, blocks.shift() as Block, -1);
    if (!this.#hasChanged()) return 'grown';
    this.#blocks = blocks.slice(-LEAST_BLOCKS);
    this.#earlier = this.#newBlock();
    return 'begun';
  }

  /** Forgets the sweeps so far, and their noise. */
  restart(): void {
    this.#blocks = [];
    this.#earlier = this.#newBlock();
    this.#open = this.#newBlock();
    this.#openedS = undefined;
    this.#clutterMaps = undefined;
  }

  get whole(): Mean {
    return this.#meanOf([this.#earlier, ...this.#blocks.slice(-LEAST_BLOCKS)]);
  }

  /** The mean of the later half of the sweeps less that of the earlier half, and the time between the two. */
  get drift(): { signals: Signal[]; apartS: number } {
    const middle = this.#blocks.length >> 1;
    const signals = this.#open.signals.map(() => this.#silence());
    let apartS = 0;
    for (const [sign, blocks] of [
      [-1, this.#blocks.slice(0, middle)],
      [1, this.#blocks.slice(middle)],
    ] as const) {
      const gain = sign / sweepsIn(blocks);
      for (const block of blocks) {
        apartS += gain * block.timeS;
        for (const [ramp, signal] of block.signals.entries()) accumulate(signals[ramp], signal, gain);
      }
    }
    return { signals, apartS };
  }

  /** Foliage and multipath wander too slowly for the MTI filter to show it, and only whole blocks differ. */
  #learnClutter(before: Block, block: Block): void {
    const sweeps = 1 / (1 / before.sweeps + 1 / block.sweeps);
    const changes = block.signals.map((signal, ramp) => {
      const step = accumulate(
        accumulate(this.#silence(), signal, 1 / block.sweeps),
        before.signals[ramp],
        -1 / before.sweeps,
      );
      return this.#analyser.analyse(this.#leakage.remove(step)).power;
    });
    // It starts from the scatter between sweeps, which is right wherever the scene holds still.
    this.#clutterMaps ??= block.scatters.map((scatter) => scatter.map((sum) => sum / block.sweeps + LEAST_POWER));
    this.#clutterMaps.forEach((map, ramp) => {
      const change = changes[ramp];
      for (let k = 0; k < map.length; k++)
        map[k] = sweeps * change[k] + LEAST_POWER > map[k] ? map[k] * MAP_STEP : map[k] / MAP_STEP;
    });
  }

  #silence(): Signal {
    const { length, iq } = this.#geometry;
    return { i: newSamples(length), q: iq ? newSamples(length) : undefined };
  }

  #hasChanged(): boolean {
    const [earlier, latest] = [this.#meanOf([this.#earlier]), this.#meanOf(this.#blocks.slice(-LEAST_BLOCKS))];
    const share = this.#changeFactor * (1 / earlier.sweeps + 1 / latest.sweeps);
    return earlier.ramps.some(({ signal, noise }, ramp) => {
      const now = latest.ramps[ramp];
      const change = this.#analyser.analyse(this.#leakage.remove(accumulate(now.signal, signal, -1)));
      const peaks = change.peaks(
        (bin, power) => power > share * Math.max(noise.at(bin), now.noise.at(bin)),
        LEAST_POWER,
      );
      if (peaks.length === 0) return false;
      const before = this.#analyser.analyse(this.#leakage.remove(signal));
      return peaks.some(({ bin, power }) => power > DRIFT_SHARE * before.at(bin));
    });
  }

  #meanOf(blocks: readonly Block[]): Mean {
    const sum = this.#newBlock();
    const sweeps = sweepsIn(blocks);
    for (const block of blocks) addBlock(sum, block, 1 / sweeps);
    const { length, iq } = this.#geometry;
    const ramps = sum.signals.map((signal, ramp) => {
      const noise = sum.scatters[ramp];
      const map = this.#clutterMaps?.[ramp] ?? noise;
      for (let k = 0; k < map.length; k++) if (map[k] > noise[k]) noise[k] = map[k];
      return { signal, noise: new Spectrum(noise, length, iq) };
    });
    return { sweeps, ramps };
  }

  #newBlock(): Block {
    const { ramps } = this.#geometry;
    return {
      sweeps: 0,
      timeS: 0,
      signals: Array.from({ length: ramps }, () => this.#silence()),
      scatters: Array.from({ length: ramps }, () => this.#analyser.blank().power),
    };
  }
}

const sweepsIn = (blocks: readonly Block[]): number => blocks.reduce((total, { sweeps }) => total + sweeps, 0);

function addBlock(into: Block, block: Block, gain: number): void {
  into.sweeps += gain * block.sweeps;
  into.timeS += gain * block.timeS;
  block.signals.forEach((signal, ramp) => {
    accumulate(into.signals[ramp], signal, gain);
    addScaled(into.scatters[ramp], block.scatters[ramp], gain);
  });
}
