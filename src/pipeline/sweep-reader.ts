import { setTimeout } from 'node:timers/promises';
import type { Notify } from '../model/notice.js';
import type { Signal, Sweep } from '../model/sweep.js';
import type { SweepSource } from '../sources/source.js';
import { type OpenedSource, openSource } from './open-source.js';
import type { RadarOptions } from './options.js';

/** A source's sweeps as the options want them: paced, mirrored, and cut off by a duration or a signal. */
export class SweepReader implements AsyncIterable<Sweep> {
  readonly source: SweepSource;
  /** Whether it goes on until it is stopped. */
  readonly live: boolean;
  readonly #sweeps: AsyncGenerator<Sweep>;
  readonly #ending = new AbortController();
  #first?: Promise<IteratorResult<Sweep>>;
  #closed?: Promise<void>;

  private constructor({ source, speed }: OpenedSource, options: RadarOptions) {
    this.source = source;
    this.live = source.configure !== undefined;
    this.#sweeps = this.#read(speed, options);
    options.signal?.addEventListener('abort', () => void this.close(), { signal: this.#ending.signal });
  }

  static async open(name: string, options: RadarOptions, notify: Notify): Promise<SweepReader> {
    options.signal?.throwIfAborted();
    const reader = new SweepReader(await openSource(name, options, notify), options);
    if (options.signal?.aborted) await reader.close();
    options.signal?.throwIfAborted();
    return reader;
  }

  /** The first sweep, which the loop will still be given. */
  async peek(): Promise<Sweep | undefined> {
    this.#first ??= this.#sweeps.next();
    return (await this.#first).value;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Sweep> {
    try {
      const first = await this.peek();
      if (first) yield first;
      yield* this.#sweeps;
    } finally {
      await this.close();
    }
  }

  close(): Promise<void> {
    this.#ending.abort();
    this.#closed ??= this.source.close();
    return this.#closed;
  }

  async *#read(speed: number, { durationS = Infinity, swapIq }: RadarOptions): AsyncGenerator<Sweep> {
    const { signal } = this.#ending;
    const startMs = performance.now();
    try {
      for await (const sweep of this.source.sweeps) {
        if (sweep.timeS > durationS) return;
        const earlyMs = startMs + (1000 * sweep.timeS) / speed - performance.now();
        if (earlyMs > 0) await setTimeout(earlyMs, undefined, { signal });
        if (signal.aborted) return;
        yield swapIq ? { ...sweep, up: swapped(sweep.up), down: swapped(sweep.down) } : sweep;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }
}

function swapped({ i, q }: Signal): Signal {
  return q ? { i: q, q: i } : { i };
}
