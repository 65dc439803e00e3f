import { setTimeout } from 'node:timers/promises';
import type { AdjustedCapture, RadarOptions, SearchOptions } from '../config/options.js';
import { overlaid } from '../config/options.js';
import type { Notify } from '../model/notice.js';
import type { Source } from '../model/source.js';
import type { Capture, Sweep } from '../model/sweep.js';
import { withIqSwapped } from '../model/sweep.js';
import { bearingDeg, DEGREE_RAD } from '../model/units.js';
import type { SweepSource } from '../sources/source.js';
import { type OptionCheck, openSweeps } from './open-source.js';
import { isLive, parseSourceName } from './source-name.js';

/** A file that was held up for longer goes on from there, and does not hurry to catch up. */
const MOST_LATE_MS = 250;

/** A source's sweeps as the options want them: paced, mirrored, and cut off by a duration or a signal. */
export class SweepReader implements AsyncIterable<Capture> {
  readonly source: SweepSource;
  /** Laid over those of a recording. */
  readonly options: RadarOptions;
  /** Whether it goes on until it is stopped. */
  readonly live: boolean;
  /** The sweeps of a file before `untilS` are given without delay, and those before `fromS` not at all. */
  hurried = { fromS: -Infinity, untilS: -Infinity };
  readonly #sweeps: AsyncGenerator<Capture, undefined>;
  readonly #ending = new AbortController();
  #peeked?: Promise<IteratorResult<Capture, undefined>>;
  #closed?: Promise<void>;

  private constructor([source, check]: [SweepSource, OptionCheck], live: boolean, given: RadarOptions) {
    const options = overlaid<RadarOptions>(source.recorded?.options, given);
    this.options = options;
    this.source = source;
    this.live = live;
    // What is live keeps its own pace.
    this.#sweeps = this.#read(live ? Infinity : (options.speed ?? Infinity), options, check);
    options.signal?.addEventListener('abort', () => void this.close(), { signal: this.#ending.signal });
  }

  static async open(name: Source, options: RadarOptions, notify: Notify): Promise<SweepReader> {
    options.signal?.throwIfAborted();
    const source = await parseSourceName(name);
    const reader = new SweepReader(await openSweeps(source, options, notify), isLive(source), options);
    if (options.signal?.aborted) await reader.close();
    options.signal?.throwIfAborted();
    return reader;
  }

  /** The first sweep, which the loop will still be given. */
  async peek(): Promise<Capture | undefined> {
    this.#peeked ??= this.#sweeps.next();
    return (await this.#peeked).value;
  }

  [Symbol.asyncIterator](): AsyncIterator<Capture> {
    return {
      next: (): Promise<IteratorResult<Capture>> => {
        const peeked = this.#peeked;
        this.#peeked = undefined;
        return peeked ?? this.#sweeps.next();
      },
      return: (): Promise<IteratorResult<Capture>> => this.#sweeps.return(undefined),
    };
  }

  close(): Promise<void> {
    this.#ending.abort();
    this.#closed ??= this.source.close();
    return this.#closed;
  }

  async *#read(speed: number, options: RadarOptions, check?: OptionCheck): AsyncGenerator<AdjustedCapture, undefined> {
    const { durationS = Infinity } = options;
    const { signal } = this.#ending;
    let startMs = performance.now();
    // A recorded change of search holds on, even if its own sweep is skipped.
    let skipped: SearchOptions | undefined;
    try {
      for await (const sweep of this.source.sweeps) {
        check?.(sweep);
        check = undefined;
        const sinceS = sweep.timeS - (this.source.startS ?? 0);
        if (sinceS > durationS) return;
        skipped = (sweep as AdjustedCapture).adjustment?.search ?? skipped;
        if (sweep.timeS < this.hurried.fromS) continue;
        if (sweep.timeS < this.hurried.untilS) startMs = performance.now() - (1000 * sinceS) / speed;
        const earlyMs = speed === Infinity ? 0 : startMs + (1000 * sinceS) / speed - performance.now();
        if (earlyMs > 0) await setTimeout(earlyMs, undefined, { signal });
        else if (earlyMs < -MOST_LATE_MS) startMs -= earlyMs;
        if (signal.aborted) return;
        const upright: AdjustedCapture = sweep.kind === 'report' ? sweep : oriented(sweep, options);
        yield skipped ? { ...upright, adjustment: { ...upright.adjustment, search: skipped } } : upright;
        skipped = undefined;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await this.close();
    }
  }
}

function oriented(sweep: Sweep, { swapIq, scanRadPerS }: RadarOptions): Sweep {
  const upright = withIqSwapped(sweep, swapIq);
  if (!scanRadPerS || sweep.pointingDeg !== undefined) return upright;
  return { ...upright, pointingDeg: bearingDeg((scanRadPerS * sweep.timeS) / DEGREE_RAD) };
}
