import type { Notify } from '../model/notice.js';
import type { SourceOptions } from '../model/options.js';
import type { Sweep } from '../model/sweep.js';
import type { Waveform } from '../model/waveform.js';

/** A device, a mock or a recording. Nothing downstream knows which. */
export interface SweepSource {
  /** Read once. It ends with the recording, or when the source is closed. */
  readonly sweeps: AsyncIterable<Sweep>;
  /** Sweeps that were taken and will never be given. */
  readonly lostSweeps: number;
  /** The share read so far, where the length is known. */
  readonly progress?: number;
  /** Resolves to what was really set. */
  configure?(request: Partial<Waveform>): Promise<Waveform>;
  close(): Promise<void>;
}

/** What every source is opened with. */
export interface SourceContext {
  readonly options: SourceOptions;
  readonly notify: Notify;
  /** Gives up on opening. Once open, a source is ended by `close`. */
  readonly signal?: AbortSignal;
}
