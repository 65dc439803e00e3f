import { MIN_RAMP_SAMPLES } from '../model/sweep.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import { restIn } from './beat-rests.js';
import { signalIn } from './cutter.js';
import { placeOfRest } from './stated-rest.js';
import type { Look, Rest, Sync } from './sync-recovery.js';

/** Two lengths that differ by more than this share are not the same. */
export const NOTABLE_MISMATCH = 0.02;
/** A stated ramp is taken for the part that sweeps if it is within this share of what the tuning voltage shows. */
const STATED_SHARE = 0.1;
const NO_REST: Rest = [0, 0];

export interface Found {
  readonly sync: Sync;
  readonly look: Look;
  readonly window: SampleWindow;
  /** Of each ramp, from edge to edge. */
  readonly lengths: readonly number[];
}

/**
 * Where the frequency stands still in each ramp. A square wave or a pulse does not show that, and the beat only suggests it,
 * so a stated ramp gives the length of a rest and the beat its place. A sweep that we command has none.
 */
export function restsOf(found: Found, statedSamples: number | undefined, isCommanded: boolean): Rest[] {
  const { sync, lengths } = found;
  if (isCommanded) return lengths.map(() => NO_REST);
  if (sync.rests) return sync.rests.map((rest, ramp) => fittedTo(rest, lengths[ramp], statedSamples));
  return beatsOf(found).map((ramps, ramp) => {
    if (ramps.length === 0) return NO_REST;
    if (!statedSamples) return restIn(ramps);
    const restSamples = lengths[ramp] - statedSamples;
    if (restSamples < NOTABLE_MISMATCH * lengths[ramp]) return NO_REST;
    const flat = restIn(ramps);
    const isBorneOut =
      flat[0] + flat[1] > 0 && Math.abs(statedSamples / (lengths[ramp] - flat[0] - flat[1]) - 1) < STATED_SHARE;
    return isBorneOut ? fittedTo(flat, lengths[ramp], statedSamples) : (placeOfRest(ramps, restSamples) ?? flat);
  });
}

/** Where a ramp rests, the stated ramp says more exactly for how long. Where it does not, the stated ramp is merely wrong. */
function fittedTo([head, tail]: Rest, length: number, statedSamples?: number): Rest {
  if (head + tail === 0 || !statedSamples || Math.abs(statedSamples / (length - head - tail) - 1) > STATED_SHARE)
    return [head, tail];
  const scale = Math.max(0, length - statedSamples) / (head + tail);
  return [head * scale, tail * scale];
}

/** Each ramp's beat in every sweep of the look, from edge to edge. */
function beatsOf({ sync, look, window, lengths }: Found): Float64Array[][] {
  const looked = window.copy(look.channels);
  const edges = sync.newRecovery().find(looked);
  const beat = signalIn(looked, sync.roles).i;
  return lengths.map((usual, ramp) =>
    edges.flatMap(({ at, up }, k) => {
      const isUsual = up === (ramp === 0) && Math.abs((edges[k + 1]?.at - at) / usual - 1) < NOTABLE_MISMATCH;
      const from = Math.round(at - looked.start);
      return isUsual && usual >= MIN_RAMP_SAMPLES ? [beat.subarray(from, from + Math.round(usual))] : [];
    }),
  );
}
