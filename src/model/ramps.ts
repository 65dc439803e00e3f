import type { Signal } from './signal.js';
import type { FmcwSweep } from './sweep.js';

export const RAMPS = ['up', 'down'] as const;
export type Ramp = (typeof RAMPS)[number];

/** One of something for each ramp of a triangle. */
export type Ramps<T> = Readonly<Record<Ramp, T>>;

export function both<T>(make: (ramp: Ramp) => T): Ramps<T> {
  return { up: make('up'), down: make('down') };
}

export function otherRamp(ramp: Ramp): Ramp {
  return ramp === 'up' ? 'down' : 'up';
}

export const rampOf = (sweep: FmcwSweep, ramp: Ramp): Signal => (sweep.kind === 'triangle' ? sweep[ramp] : sweep.up);
