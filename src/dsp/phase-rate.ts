import { mean } from './statistics.js';

/**
 * How fast I + jQ rotates at each step between samples, times its power. Every echo rotates forwards on the up ramp and
 * back on the down ramp, so this is a square wave in step with the triangle: a sync that needs no wire.
 */
export function phaseRateOf(i: Float64Array, q: Float64Array): Float64Array {
  const [meanI, meanQ] = [mean(i), mean(q)];
  return i.subarray(1).map((_, n) => (i[n] - meanI) * (q[n + 1] - meanQ) - (q[n] - meanQ) * (i[n + 1] - meanI));
}
