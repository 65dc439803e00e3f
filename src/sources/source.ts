import type { Controls, SearchOptions, SourceOptions, SweepRequest } from '../config/options.js';
import type { Notify } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import type { Waveform } from '../model/waveform.js';

/** A device, a mock or a recording. Nothing downstream knows which. */
export interface SweepSource {
  /** Read once. It ends with the recording, or when the source is closed. */
  readonly sweeps: AsyncIterable<Capture>;
  /** Sweeps that were taken and will never be given. */
  readonly lostSweeps: number;
  /** The share read so far, where the length is known. */
  readonly progress?: number;
  /** False while a lost device is being sought. */
  readonly connected?: boolean;
  readonly controls?: Controls;
  readonly recorded?: Recorded;
  /** The time of the first sweep, where a recording begins partway through its run. It is known once that has been read. */
  readonly startS?: number;
  /** Resolves to what was really set. */
  configure?(request: SweepRequest): Promise<Waveform>;
  close(): Promise<void>;
}

/** How a recording was solved when it was made. What the user states now wins. */
export interface Recorded {
  readonly options: SourceOptions & SearchOptions;
  readonly calibration?: Uint8Array;
}

/** A device that only sweeps. It gives no sweeps, and they end with an error if it fails. */
export interface RampGenerator extends SweepSource {
  readonly waveform: Waveform;
  /** Whether the slope comes from a PLL's crystal, and so holds however long a ramp really lasts. */
  readonly fixedSlope: boolean;
}

/** What every source is opened with. */
export interface SourceContext {
  readonly options: SourceOptions;
  readonly notify: Notify;
  /** Nothing is transmitted, so the device's own sweep needs no permission. */
  readonly simulated?: boolean;
  /** Gives up on opening. Once open, a source is ended by `close`. */
  readonly signal?: AbortSignal;
}

/** The same source, with its sweeps passed through something. */
export function withSweeps(source: SweepSource, sweeps: AsyncIterable<Capture>): SweepSource {
  return new Proxy(source, {
    get(target, key: keyof SweepSource): unknown {
      const value = key === 'sweeps' ? sweeps : target[key];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}
