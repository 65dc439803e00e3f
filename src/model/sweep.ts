import type { Waveform } from './waveform.js';

/** Samples at full scale ±1. With `q`, the phase of I + jQ is transmitted minus received. */
export interface Signal {
  readonly i: Float64Array;
  readonly q?: Float64Array;
}

/**
 * One triangle. Both ramps hold the same number of samples, centred in the ramp;
 * they may leave out its ends.
 */
export interface Sweep {
  /** From the first sample of the run to the apex. */
  readonly timeS: number;
  /** The apex in Unix time, where the source knows it. */
  readonly unixTimeS?: number;
  readonly waveform: Waveform;
  readonly up: Signal;
  readonly down: Signal;
  readonly clipped: boolean;
  /** Samples were lost or gained just before it, so the time since the last sweep is in doubt. */
  readonly afterGap?: boolean;
}

/** Fewer samples leave CFAR no cells to learn the noise from. */
export const MIN_RAMP_SAMPLES = 32;
export const MAX_RAMP_SAMPLES = 65_535;

export function mapSignal(signal: Signal, change: (channel: Float64Array) => Float64Array): Signal {
  return { i: change(signal.i), q: signal.q && change(signal.q) };
}

export function subtract(signal: Signal, part: Signal): Signal {
  const { q } = part;
  return {
    i: signal.i.map((value, n) => value - part.i[n]),
    q: q && signal.q?.map((value, n) => value - q[n]),
  };
}

export function channelsOf(signal: Signal): Float64Array[] {
  return signal.q ? [signal.i, signal.q] : [signal.i];
}

/** With I and Q exchanged, which mirrors the spectrum. */
export function swapped(sweep: Sweep): Sweep {
  const swap = ({ i, q }: Signal): Signal => (q ? { i: q, q: i } : { i });
  return { ...sweep, up: swap(sweep.up), down: swap(sweep.down) };
}

/** Amplifiers saturate a little short of the converter's last code. */
export const RAIL = 0.98;
/** A lone wild sample is a glitch, not a flattened crest. */
const MIN_CLIPPED_SAMPLES = 3;

export function isClipped(...signals: Signal[]): boolean {
  let count = 0;
  for (const channel of signals.flatMap(channelsOf)) {
    for (let n = 0; n < channel.length; n++) if (Math.abs(channel[n]) >= RAIL) count++;
  }
  return count >= MIN_CLIPPED_SAMPLES;
}
