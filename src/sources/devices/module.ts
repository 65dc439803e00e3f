import type { Controls, SweepRequest } from '../../config/options.js';
import { usageError } from '../../model/errors.js';
import { note, warning } from '../../model/notice.js';
import type { Capture } from '../../model/sweep.js';
import { untilMiddleS } from '../../model/sweep.js';
import { describeWaveform, type Waveform } from '../../model/waveform.js';
import { Mutex } from '../mutex.js';
import type { SourceContext, SweepSource } from '../source.js';
import { ConsecutiveLosses } from './consecutive-losses.js';
import type { Port } from './port.js';

/** A lost read can cost a timeout, so a module is given up on sooner than a streaming device. */
const MOST_LOST_READS = 50;
/** Rows are written to the microsecond, and their times must rise. */
const LEAST_STEP_S = 1e-5;

/** What a vendor's module must be told and asked. `runModule` calls one method at a time. */
export interface Module {
  readonly port: Port<unknown>;
  /** How many of the port's items make one sweep. Default 1. */
  readonly itemsPerSweep?: number;
  start(): Promise<void>;
  /** The next captures, timed by the port's clock, or why one was lost. */
  read(): Promise<Capture[] | string>;
  readonly controls?: Controls;
  configure?(request: SweepRequest): Promise<Waveform>;
  /** Called on every way out, even when `start` failed. */
  stop(): Promise<void>;
}

/** Starts a module and makes a source of it. It closes the port on failure. */
export async function runModule(module: Module, context: SourceContext): Promise<SweepSource> {
  const source = new ModuleSource(module, context);
  const abort = (): void => module.port.interrupt(context.signal?.reason);
  context.signal?.addEventListener('abort', abort);
  try {
    await module.start();
    return source;
  } catch (error) {
    await source.close();
    throw error;
  } finally {
    context.signal?.removeEventListener('abort', abort);
  }
}

export function announce(name: string, waveform: Waveform, detail: string, { notify }: SourceContext): Waveform {
  notify(note('settings', `${name}: ${describeWaveform(waveform)}, ${detail}`));
  return waveform;
}

class ModuleSource implements SweepSource {
  readonly sweeps: AsyncIterable<Capture> = this.#captures();
  readonly configure?: SweepSource['configure'];
  lostSweeps = 0;
  readonly #module: Module;
  readonly #context: SourceContext;
  readonly #calls = new Mutex();
  #closed = false;
  #origin?: { readonly portS: number; readonly unixS: number };
  #lastS = -Infinity;

  constructor(module: Module, context: SourceContext) {
    this.#module = module;
    this.#context = context;
    const configure = module.configure?.bind(module);
    this.configure = configure && ((request): Promise<Waveform> => this.#inTurn(() => configure(request)));
  }

  get controls(): Controls | undefined {
    return this.#module.controls;
  }

  async close(): Promise<void> {
    const { port } = this.#module;
    this.#closed = true;
    port.interrupt(usageError(`${port.name} is closed; open it again`));
    await this.#calls.idle;
    port.interrupt();
    await this.#module.stop().catch(() => undefined);
    await port.close();
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.#calls.run(() => {
      if (this.#closed) throw usageError(`${this.#module.port.name} is closed; open it again`);
      return work();
    });
  }

  async *#captures(): AsyncGenerator<Capture> {
    const { port } = this.#module;
    const losses = new ConsecutiveLosses(port.name, MOST_LOST_READS);
    while (!this.#closed) {
      const read = await this.#inTurn(() => this.#module.read()).catch((error) => {
        if (this.#closed) return [];
        throw error;
      });
      const dropped = Math.ceil(port.droppedItems / (this.#module.itemsPerSweep ?? 1));
      if (dropped > 0) this.#lose('came faster than it was taken; speed up what reads them', dropped);
      port.droppedItems = 0;
      if (typeof read !== 'string') {
        losses.reset();
        for (const capture of read) yield this.#timed(capture);
        continue;
      }
      const fault = `${read}; try a shorter cable, and check --baud`;
      const failure = losses.add(fault);
      if (failure) throw failure;
      this.#lose(fault);
    }
  }

  #lose(fault: string, sweeps = 1): void {
    this.lostSweeps += sweeps;
    this.#context.notify(warning('loss', `a sweep from ${this.#module.port.name} ${fault}`));
  }

  #timed(capture: Capture): Capture {
    const halfS = capture.kind === 'report' ? 0 : untilMiddleS(capture);
    this.#origin ??= { portS: capture.timeS - halfS, unixS: this.#module.port.unixOf(capture.timeS - halfS) };
    this.#lastS = Math.max(capture.timeS - this.#origin.portS, this.#lastS + LEAST_STEP_S);
    return { ...capture, timeS: this.#lastS, unixTimeS: this.#origin.unixS + this.#lastS };
  }
}
