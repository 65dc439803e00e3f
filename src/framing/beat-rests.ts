import { correlation, mean, median } from '../dsp/statistics.js';
import type { Rest } from './sync-recovery.js';

/** Each ramp is examined at this many places. */
const PLACES = 64;
/** Where the frequency stands still, the beat changes by under this share of its usual power. */
const FLAT_SHARE = 0.03;
/** A loud transient makes the beat look flat beside it, but it is briefer than this share, and a ramp is not. */
const LEAST_SWEEPING_SHARE = 0.2;
/** A beat is also flat for a moment at each crest, so a rest must last this many places, and this many times any such. */
const [LEAST_PLACES, OVER_CRESTS] = [3, 2];
/** The transient of an IF filter, or the edge of a sync, may disturb this many places at each end of a rest. */
const DISTURBED_PLACES = 1;
/** A beat's power falls by less than this factor from the first third of a ramp to the last. */
const MOST_DECAY = 8;
/** Only a still echo makes the averages of earlier and later sweeps this much alike. */
const LEAST_STEADY_CORRELATION = 0.9;
/** An amplifier's limit is the extreme of its signal, to within this share, and beyond this share of full scale. */
const [SATURATED_SHARE, LEAST_LIMIT] = [0.97, 0.5];

/**
 * Finds where the frequency stands still at the start and the end of a ramp, from the beat, which is flat there. `ramps`
 * hold that ramp of many sweeps, from edge to edge.
 */
export function restIn(ramps: readonly Float64Array[]): Rest {
  const length = Math.min(...ramps.map((ramp) => ramp.length));
  const step = Math.max(1, Math.round(length / PLACES / 2));
  // Averaging the sweeps leaves less noise, but loses movers. Either may show the rest.
  const averageOf = (some: readonly Float64Array[]): Float64Array =>
    new Float64Array(length).map((_, n) => mean(some.map((ramp) => ramp[n])));
  const averaged = averageOf(ramps);
  // What a mover leaves in an average can be flat by chance, but unlike a still echo it differs between the two halves.
  const half = ramps.length >> 1;
  const isSteady =
    correlation(averageOf(ramps.slice(0, half)), averageOf(ramps.slice(half))) > LEAST_STEADY_CORRELATION;
  const [head, tail] = (isSteady ? [[averaged], ramps] : [ramps])
    .map((signals) => flatEndsOf(changeIn(signals, length, step), step))
    .find(([a, b]) => a + b > 0) ?? [0, 0];
  // The flyback can hold an amplifier at its limit for a while, which is just as flat.
  const [lowest, highest] = [Math.min, Math.max].map((pick) => averaged.reduce((a, b) => pick(a, b)));
  const isSaturated = (part: Float64Array): boolean =>
    Math.abs(median(part) - (lowest + highest) / 2) > (SATURATED_SHARE * (highest - lowest)) / 2 &&
    Math.abs(median(part)) > LEAST_LIMIT;
  return [isSaturated(averaged.subarray(0, head)) ? 0 : head, isSaturated(averaged.subarray(length - tail)) ? 0 : tail];
}

/** At each sample, the power of the difference between the `step` samples before it and those after. */
function changeIn(signals: readonly Float64Array[], length: number, step: number): Float64Array {
  const change = new Float64Array(length - 2 * step);
  for (const signal of signals) {
    let difference = 0;
    for (let n = 0; n < step; n++) difference += signal[step + n] - signal[n];
    for (let n = 0; n < change.length; n++) {
      change[n] += difference * difference;
      difference += signal[n + 2 * step] - 2 * signal[n + step] + signal[n];
    }
  }
  return change;
}

function flatEndsOf(change: Float64Array, step: number): Rest {
  const place = change.length / PLACES;
  const average = mean(change);
  const sweeping = change.toSorted()[Math.floor((1 - LEAST_SWEEPING_SHARE) * change.length)];
  const flatPower = FLAT_SHARE * Math.min(sweeping, median(change.filter((power) => power > average / 4)));
  const runs: { from: number; until: number }[] = [];
  for (let n = 0; n < change.length; n++) {
    if (!(change[n] < flatPower)) continue;
    const last = runs.at(-1);
    if (last?.until === n) last.until++;
    else runs.push({ from: n, until: n + 1 });
  }
  const slack = DISTURBED_PLACES * place;
  const longestOf = (some: typeof runs): number => Math.max(0, ...some.map(({ from, until }) => until - from));
  const crest = longestOf(runs.filter(({ from, until }) => from > slack && until < change.length - slack));
  const rests = runs.filter(({ from, until }) => until - from > Math.max(LEAST_PLACES * place, OVER_CRESTS * crest));
  const [head, tail] = [
    rests.find(({ from }) => from <= slack),
    rests.findLast(({ until }) => until >= change.length - slack),
  ];
  // A beat keeps its size along the ramp. What dies away is the filter's transient, and the calm after it is no rest.
  const swept = change.subarray(head?.until ?? 0, tail?.from);
  const third = Math.ceil(swept.length / 3);
  if (mean(swept.subarray(0, third)) > MOST_DECAY * mean(swept.subarray(-third))) return [0, 0];
  // The difference reaches `step` samples to each side, and notices the beat once about half of them hold it.
  const reach = 1.5 * step;
  return head && head === tail ? [0, 0] : [head ? head.until + reach : 0, tail ? change.length - tail.from + reach : 0];
}
