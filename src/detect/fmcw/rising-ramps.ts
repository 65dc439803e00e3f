import { newSamples } from '../../dsp/slab.js';
import { mapSignal, type Signal } from '../../model/signal.js';

export interface Ramps {
  readonly up: Signal;
  readonly down?: Signal;
}

/** A sweep's ramps with the down ramp reversed in time, which makes a still echo the same on both. */
export function risingRampsOf({ up, down }: Ramps): Signal[] {
  return down ? [up, mapSignal(down, reversed)] : [up];
}

function reversed(samples: Float64Array): Float64Array {
  const copy = newSamples(samples.length);
  copy.set(samples);
  return copy.reverse();
}
