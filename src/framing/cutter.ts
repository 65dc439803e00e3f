import type { ChannelRole } from '../config/options.js';
import type { Signal } from '../model/signal.js';
import type { Sweep } from '../model/sweep.js';
import type { SampleWindow } from '../sources/sample-stream.js';

/** Makes sweeps of a stream's samples, as they come into its window. */
export interface Cutter {
  readonly roles: readonly ChannelRole[];
  readonly lostSweeps: number;
  /** How many samples its sweeps have covered, with those that were counted as lost, and how many one of them covers. */
  readonly coverage?: { readonly samples: number; readonly periodSamples: number };
  /** The sweeps that the window now holds whole. It then lets go of their samples. */
  cut(): Iterable<Sweep>;
  /** At the end of the stream. */
  finish(): Iterable<Sweep>;
}

/** The window's beat, or its I and Q. Antennas count from zero. */
export function signalIn({ channels, all }: SampleWindow, roles: readonly ChannelRole[], antenna = 0): Signal {
  const channel = (role: ChannelRole): Float64Array => all[antenna * channels.length + roles.indexOf(role)];
  return roles.includes('beat') ? { i: channel('beat') } : { i: channel('i'), q: channel('q') };
}
