import { convolution, highestIn, topAround } from '../../dsp/convolution.js';
import { correlation, mean } from '../../dsp/statistics.js';
import { MAX_RAMP_SAMPLES } from '../../model/sweep.js';
import { repetitionIn } from './beat-period.js';
import { unwiredRoles } from './channel-roles.js';
import type { PhaseDetector, Timing } from './edge-loop.js';
import { EdgeLoop } from './edge-loop.js';
import { STATED_FACTOR } from './phase-rate-sync.js';
import type { Look, Sync, SyncRecovery } from './sync-recovery.js';

/** What repeats must be this much like its own mirror image. An IF filter's phase shift takes some of that away. */
const LEAST_SYMMETRY = 0.6;
/** A period that a sine fits this well is hum or a spur, which is as symmetric as any triangle. */
const MOST_SINE_SHARE = 0.997;
/** Hum has harmonics too, so a period within this share of the mains' needs `--ramp` to be believed. */
const MAINS_TOLERANCE = 0.003;
/** A triangle that is less symmetric than this share of the usual has slipped, and the apex is sought afresh. */
const SLIPPED_SHARE = 0.7;
/** The loop takes a second look from so many half samples to each side of where it expects the apex. */
const REACH_HALVES = 3;

/**
 * A triangle in one real channel with no sync. The down ramp retraces the up ramp, so feed-through and every still echo
 * are mirror images about each turn. Nothing in that says which turn is the apex.
 */
export function probeMirror(look: Look): Sync | undefined {
  const { channels, sampleRateHz, firstSample, options } = look;
  const roles = unwiredRoles(look);
  if (!roles?.includes('beat') || look.pauses.length > 0) return undefined;
  const channel = roles.indexOf('beat');
  const offset = mean(channels[channel]);
  const stated = options.rampS && 2 * options.rampS * sampleRateHz;
  const limits = stated
    ? ([stated / STATED_FACTOR, stated * STATED_FACTOR] as const)
    : ([0, 2 * MAX_RAMP_SAMPLES] as const);
  const found = repetitionIn(
    channels[channel].map((x) => x - offset),
    limits,
  );
  if (!found || sineShareOf(found.folded) > MOST_SINE_SHARE) return undefined;
  const { periodSamples, folded } = found;
  const isMains = [50, 60, 100, 120].some((hz) => Math.abs((hz * periodSamples) / sampleRateHz - 1) < MAINS_TOLERANCE);
  if (isMains && !stated) return undefined;

  const { length } = folded;
  const twice = Float64Array.from([...folded, ...folded, ...folded]);
  const mirrored = convolution(folded, twice);
  const { at, height } = topAround(mirrored, highestIn(mirrored, length, 2 * length - 1));
  if (height < LEAST_SYMMETRY * length * mean(folded.map((x) => x * x))) return undefined;
  // The first guess is that feed-through rises with the frequency, as it does behind an amplifier that does not invert.
  const half = twice.subarray(Math.round(at / 2), Math.round((at + length) / 2));
  const rises =
    correlation(
      half,
      half.map((_, n) => n),
    ) >
      0 ===
    (options.upWhen !== 'low');
  const start = ((((at + (rises ? 0 : length)) / 2) % length) * periodSamples) / length;
  return {
    source: 'the symmetry of the beat, with no sync',
    roles,
    periodSamples,
    upShare: 0.5,
    rests: [
      [0, 0],
      [0, 0],
    ],
    isDirectionUnknown: !options.upWhen,
    newRecovery: (): SyncRecovery =>
      new EdgeLoop(symmetryDetectorOn(channel), periodSamples, firstSample + start, true),
  };
}

/** The share of a period's power that its strongest harmonic has. */
function sineShareOf(folded: Float64Array): number {
  const { length } = folded;
  const crossings = folded.filter((x, n) => x > 0 !== folded[(n + 1) % length] > 0).length;
  const wave = (part: (rad: number) => number): Float64Array =>
    folded.map((_, n) => part((Math.PI * crossings * n) / length));
  return correlation(folded, wave(Math.cos)) ** 2 + correlation(folded, wave(Math.sin)) ** 2;
}

/** The apex is where Σ x(a + τ) x(a − τ) is greatest. Twice the apex is a whole number there, so nothing is resampled. */
function symmetryDetectorOn(channel: number): PhaseDetector {
  let usual = 0;
  return ({ channels, start: origin }, start, period): Timing => {
    const twiceApex = 2 * (start - origin) + period;
    const from = Math.max(0, Math.ceil(start - period / 2) - origin);
    const held = channels[channel].subarray(from, Math.floor(start + 1.5 * period) - origin);
    const offset = mean(held);
    const samples = held.map((x) => x - offset);
    const expected = twiceApex - 2 * from;
    const reach = Math.floor(
      Math.min(period / 2, expected / 2 - REACH_HALVES, samples.length - expected / 2 - REACH_HALVES),
    );
    const first = Math.round(expected) - REACH_HALVES;
    const near = Array.from({ length: 2 * REACH_HALVES + 1 }, (_, k) => symmetryAt(samples, first + k, reach));
    const { at, height } = topAround(near, highestIn(near, 1, near.length - 2));
    if (height >= SLIPPED_SHARE * usual) {
      usual += (height - usual) / (usual > 0 ? 8 : 1);
      return { error: (first + at - expected) / 2, strength: 1 };
    }
    usual *= 0.99;
    const [sums, energies] = [
      convolution(samples, samples),
      convolution(
        samples.map((x) => x * x),
        samples.map(() => 1),
      ),
    ];
    const everywhere = sums.map((sum, k) => sum / energies[k]);
    const top = topAround(everywhere, highestIn(everywhere, expected - period / 2, expected + period / 2));
    return { error: (top.at - expected) / 2, strength: top.height > SLIPPED_SHARE * usual ? 1 : 0 };
  };
}

/** From −1 to 1, under a taper, so that it does not matter just where the sum ends. */
function symmetryAt(samples: Float64Array, twiceCentre: number, reach: number): number {
  let [product, energy] = [0, 0];
  for (let late = (twiceCentre >> 1) + 1; late - twiceCentre / 2 < reach; late++) {
    const weight = 1 - ((late - twiceCentre / 2) / reach) ** 2;
    const [a, b] = [samples[late], samples[twiceCentre - late]];
    product += 2 * weight * a * b;
    energy += weight * (a * a + b * b);
  }
  return product / energy;
}
