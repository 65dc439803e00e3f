import { mean, median } from '../dsp/statistics.js';
import type { Rest } from './sync-recovery.js';

/** A ramp is examined at this many places. */
const PLACES = 64;
/** In a rest the beat is only the Doppler shift, so its rate of change differs from the ramp's by more than this factor. */
const LEAST_CONTRAST = 2;
/** Noise changes as much from one sample to the next as over a place. A beat that shows anything changes this much more. */
const LEAST_SIGNAL = 3;

/**
 * Whether a rest of a stated length lies at the end of a ramp, at its start, or half at each. It gives nothing if a clear
 * beat goes on unchanged from edge to edge, which shows that the stated ramp is wrong.
 */
export function placeOfRest(ramps: readonly Float64Array[], restSamples: number): Rest | undefined {
  const length = Math.min(...ramps.map((ramp) => ramp.length));
  const changeAt = (step: number): Float64Array =>
    new Float64Array(length - step).map((_, n) => mean(ramps.map((ramp) => (ramp[n + step] - ramp[n]) ** 2)));
  const step = Math.max(2, Math.round(length / PLACES / 2));
  const change = changeAt(step);
  const places: Rest[] = [
    [0, restSamples],
    [restSamples, 0],
    [restSamples / 2, restSamples / 2],
  ];
  // A filter's transient makes the start of a ramp louder, never quieter, so only the end may differ either way.
  const contrasts = places.map(([head, tail]) => {
    const until = change.length - Math.floor(tail);
    const resting = [...change.subarray(0, head), ...change.subarray(until)];
    const ratio = mean(change.subarray(Math.max(head, until / 4), until)) / mean(resting);
    return (head === 0 ? Math.max(ratio, 1 / ratio) : ratio) || 0;
  });
  const most = Math.max(...contrasts);
  if (most > LEAST_CONTRAST) return places[contrasts.indexOf(most)];
  return median(change) > LEAST_SIGNAL * median(changeAt(1)) ? undefined : places[0];
}
