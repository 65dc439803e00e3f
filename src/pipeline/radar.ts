import type { RadarOptions, SweepRequest } from '../config/options.js';
import type { Frame } from '../model/frame.js';
import type { Pass } from '../model/pass.js';
import type { Source } from '../model/source.js';
import type { Waveform } from '../model/waveform.js';
import { Instrument } from './instrument.js';

/** An open source. Loop over it once for its frames; leaving the loop in any way closes it. */
export interface Radar extends AsyncIterable<Frame> {
  /** Sweeps that were taken, but arrived damaged or not at all. */
  readonly lostSweeps: number;
  /** The share of a file that has been read, from 0 to 1. */
  readonly progress: number | undefined;
  /** The passes that no frame has given yet, since they are still under way. Ask for them when the loop has ended. */
  openPasses(): Pass[];
  /** Changes a running device's sweep or mode, and resolves to what was really set. Tracks carry on. */
  configure(request: SweepRequest): Promise<Waveform>;
  /** Stops the device and releases it. Safe to call again. */
  close(): Promise<void>;
}

/** Opens a source. Failures that a user can mend are `BeatnoteError`s. */
export function openRadar(source: Source, options: RadarOptions = {}): Promise<Radar> {
  return Instrument.open(source, options);
}

/** Gives each moving object once it has gone, and at the end those that were still in view. */
export async function* passes(source: Source, options: RadarOptions = {}): AsyncGenerator<Pass, void> {
  const radar = await openRadar(source, options);
  for await (const frame of radar) yield* frame.passes;
  yield* radar.openPasses();
}
