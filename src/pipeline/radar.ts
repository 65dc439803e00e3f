import { setTimeout } from 'node:timers/promises';
import { BeatnoteError } from '../model/errors.js';
import type { Frame } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { Signal, Sweep } from '../model/sweep.js';
import type { Waveform } from '../model/waveform.js';
import { type OpenedSource, openSource } from './open-source.js';
import { checkOptions, type RadarOptions } from './options.js';
import { Processor } from './processor.js';

/** An open source. Loop over it once for its frames; leaving the loop in any way closes it. */
export interface Radar extends AsyncIterable<Frame> {
  /** Sweeps that were taken, but arrived damaged or not at all. */
  readonly lostSweeps: number;
  /** The share of a file that has been read, from 0 to 1. */
  readonly progress: number | undefined;
  /** Changes a running device's sweep, and resolves to what was really set. Tracks carry on. */
  configure(request: Partial<Waveform>): Promise<Waveform>;
  /** Stops the device and releases it. Safe to call again. */
  close(): Promise<void>;
}

/**
 * Opens `mock`, `mock:SCENE`, a serial port, `tcp://HOST:PORT`, a file, or `-` for standard input.
 * Failures that a user can mend are `BeatnoteError`s.
 */
export async function openRadar(source: string, options: RadarOptions = {}): Promise<Radar> {
  checkOptions(options);
  options.signal?.throwIfAborted();
  const notify = options.onNotice ?? warnOnce();
  const radar = new OpenRadar(await openSource(source, options, notify), options, notify);
  if (options.signal?.aborted) await radar.close();
  options.signal?.throwIfAborted();
  return radar;
}

function warnOnce(): Notify {
  const seen = new Set<string>();
  return ({ level, code, message }) => {
    if (level !== 'warning' || seen.has(code)) return;
    seen.add(code);
    process.emitWarning(message, 'BeatnoteWarning');
  };
}

class OpenRadar implements Radar {
  readonly #opened: OpenedSource;
  readonly #options: RadarOptions;
  readonly #frames: AsyncGenerator<Frame>;
  readonly #ending = new AbortController();
  #closed?: Promise<void>;

  constructor(opened: OpenedSource, options: RadarOptions, notify: Notify) {
    this.#opened = opened;
    this.#options = options;
    this.#frames = this.#run(new Processor(options, notify));
    options.signal?.addEventListener('abort', () => void this.close(), { signal: this.#ending.signal });
  }

  get lostSweeps(): number {
    return this.#opened.source.lostSweeps;
  }

  get progress(): number | undefined {
    return this.#opened.source.progress;
  }

  [Symbol.asyncIterator](): AsyncIterator<Frame> {
    return this.#frames;
  }

  async configure({ carrierHz, bandwidthHz, rampS, sampleRateHz }: Partial<Waveform>): Promise<Waveform> {
    const request = { carrierHz, bandwidthHz, rampS, sampleRateHz };
    checkOptions(request);
    const { source } = this.#opened;
    if (source.configure) return source.configure(request);
    throw new BeatnoteError('setting', 'a recording cannot be configured; open it again with other options');
  }

  close(): Promise<void> {
    this.#ending.abort();
    this.#closed ??= this.#opened.source.close();
    return this.#closed;
  }

  async *#run(processor: Processor): AsyncGenerator<Frame> {
    const { source, speed } = this.#opened;
    const { durationS = Infinity, swapIq } = this.#options;
    const { signal } = this.#ending;
    const startMs = performance.now();
    try {
      for await (const sweep of source.sweeps) {
        if (sweep.timeS > durationS) return;
        const earlyMs = startMs + (1000 * sweep.timeS) / speed - performance.now();
        if (earlyMs > 0) await setTimeout(earlyMs, undefined, { signal });
        if (signal.aborted) return;
        yield processor.process(swapIq ? withIqSwapped(sweep) : sweep);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await this.close();
    }
  }
}

function withIqSwapped(sweep: Sweep): Sweep {
  const swapped = ({ i, q }: Signal): Signal => (q ? { i: q, q: i } : { i });
  return { ...sweep, up: swapped(sweep.up), down: swapped(sweep.down) };
}
