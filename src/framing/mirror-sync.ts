import { leastSquares } from '../dsp/cholesky.js';
import { convolution, highestIn, topAround } from '../dsp/convolution.js';
import { resample } from '../dsp/resample.js';
import { correlation, mean, variance } from '../dsp/statistics.js';
import { humLinesHz, MAINS_TOLERANCE } from '../model/mains.js';
import { warning } from '../model/notice.js';
import { MAX_RAMP_SAMPLES } from '../model/sweep.js';
import { type Repetition, repetitionIn, repetitionNear } from './beat-period.js';
import { unwiredRoles } from './channel-roles.js';
import type { EdgeTiming, PhaseDetector } from './edge-loop.js';
import { EdgeLoop, LEAST_SLIP } from './edge-loop.js';
import { STATED_FACTOR } from './phase-rate-sync.js';
import type { Look, Sync, SyncRecovery } from './sync-recovery.js';

/** A mover's beat may repeat too, until its range has changed. Without `--ramp` it is watched for this long, if that is not too many samples. */
const [LEAST_LOOK_S, MOST_LOOK_SAMPLES] = [1, 2 ** 18];
/** What repeats must be this much like its own mirror image. An IF filter's phase shift takes some of that away. */
const LEAST_SYMMETRY = 0.6;
/** A period with which this share of the beat repeats for a whole second is measured, and no guess. */
const SURE_SHARE = 0.8;
/** Where less than this share repeats with the stated period, the beat is watched for this long. */
const [CLEAR_SHARE, MOVER_LOOK_S] = [0.5, 3];
/** A ramp that is set by a knob is stated only to within this share. */
const ROUGH_SHARE = 0.05;
/** A period that a sine fits this well is hum or a spur, which is as symmetric as any triangle. */
const MOST_SINE_SHARE = 0.997;
/** A triangle that is less like the usual one than this share of what the last were has slipped, and is sought afresh. */
const SLIPPED_SHARE = 0.7;
/** The usual triangle is the mean of about this many, which movers drop out of and a changed room comes into. */
const MEMORY_TRIANGLES = 64;

/**
 * A triangle in one real channel with no sync. The down ramp retraces the up ramp, so feed-through and every still echo
 * are mirror images about each edge. Nothing in that says which edge is the apex.
 */
export function probeMirror(look: Look): Sync | undefined {
  const { channels, sampleRateHz, options } = look;
  const roles = unwiredRoles(look);
  if (!roles?.includes('beat') || look.pauses.length > 0) return undefined;
  const isEnough = look.isWhole || channels[0].length >= Math.min(LEAST_LOOK_S * sampleRateHz, MOST_LOOK_SAMPLES);
  if (!isEnough && !options.rampS) return undefined;
  const offset = mean(channels[roles.indexOf('beat')]);
  const beat = channels[roles.indexOf('beat')].map((x) => x - offset);
  if (!options.rampS) return syncOf(look, roles, repetitionIn(beat, [0, 2 * MAX_RAMP_SAMPLES]));
  const stated = 2 * options.rampS * sampleRateHz;
  const found = repetitionIn(beat, [stated / STATED_FACTOR, stated * STATED_FACTOR]);
  const shareOf = (one?: Repetition): number => (one ? variance(one.folded) / variance(beat) : 0);
  const isStated = found && Math.abs(found.periodSamples / stated - 1) < ROUGH_SHARE;
  if (isStated && shareOf(found) > CLEAR_SHARE) return syncOf(look, roles, found);
  // A mover takes some seconds to drop out of the mean period.
  if (
    !look.isWhole &&
    beat.length < Math.min(MOVER_LOOK_S * sampleRateHz, MOST_LOOK_SAMPLES) &&
    shareOf(found) < SURE_SHARE
  )
    return undefined;
  // Another period may be a mover's, unless nearly all of the beat repeats with it.
  const isSure = isEnough && shareOf(found) > SURE_SHARE;
  return (
    syncOf(look, roles, repetitionNear(beat, stated)) ?? (isSure || isStated ? syncOf(look, roles, found) : undefined)
  );
}

function syncOf(look: Look, roles: Sync['roles'], found?: Repetition): Sync | undefined {
  const { sampleRateHz, firstSample, options } = look;
  const [channel, stated] = [roles.indexOf('beat'), options.rampS];
  if (!found || sineShareOf(found.folded) > MOST_SINE_SHARE) return undefined;
  const { periodSamples, folded } = found;
  // Hum has harmonics too, so a period of the mains needs `--ramp` to be believed.
  const isMains = humLinesHz(2).some((hz) => Math.abs((hz * periodSamples) / sampleRateHz - 1) < MAINS_TOLERANCE);
  if (isMains && !stated) return undefined;

  const { length } = folded;
  const thrice = repeated(folded);
  const mirrored = convolution(folded, thrice);
  const { at, height } = topAround(mirrored, highestIn(mirrored, length, 2 * length - 1));
  if (height < LEAST_SYMMETRY * length * mean(folded.map((x) => x * x))) return undefined;
  // The first guess is that feed-through rises with the frequency, as it does behind an amplifier that does not invert.
  const half = thrice.subarray(Math.round(at / 2), Math.round((at + length) / 2));
  const rises =
    correlation(
      half,
      half.map((_, n) => n),
    ) >
      0 ===
    (options.upWhen !== 'low');
  const foot = ((at + (rises ? 0 : length)) / 2) % length;
  const start = (foot * periodSamples) / length;
  const usual = resample(thrice, length + foot + 0.5, 1, length);
  return {
    source: 'the symmetry of the beat, with no sync',
    roles,
    periodSamples,
    upShare: 0.5,
    rests: [
      [0, 0],
      [0, 0],
    ],
    notices: stated
      ? []
      : [
          warning(
            'ramp',
            'with no sync, a mover can make the beat repeat only after several triangles, and ranges then come out too far; give --ramp to confirm',
          ),
        ],
    isDirectionUnknown: !options.upWhen,
    newRecovery: (): SyncRecovery =>
      new EdgeLoop(templateDetectorOn(channel, usual), periodSamples, firstSample + start, true),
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

/**
 * Times each triangle against the usual one, by least squares: the shift is −Σ x m′ / Σ m′² for the usual triangle m.
 * That is kept symmetric, so its ends stay at the edges. A mover would upset a test of symmetry, and hardly shows here.
 */
function templateDetectorOn(channel: number, first: Float64Array): PhaseDetector {
  const { length } = first;
  const symmetric = (samples: Float64Array): Float64Array => samples.map((x, n) => (x + samples[length - 1 - n]) / 2);
  let usual = symmetric(first);
  let usualLikeness = 0;
  return ({ channels, start: origin }, start, period): EdgeTiming => {
    const step = period / length;
    const samples = resample(channels[channel], start - origin + step / 2, step, length);
    const likeness = correlation(samples, usual);
    const hasSlipped = likeness < SLIPPED_SHARE * usualLikeness;
    usualLikeness += (likeness - usualLikeness) / (usualLikeness === 0 ? 1 : MEMORY_TRIANGLES);
    if (!hasSlipped) {
      const slope = usual.map((_, n) => (usual[(n + 1) % length] - usual[(n + length - 1) % length]) / 2);
      const [shift] = leastSquares(
        [slope],
        samples,
        slope.map(() => 1),
      );
      const seen = symmetric(samples);
      if (Math.abs(shift) < LEAST_SLIP * length) usual = usual.map((x, n) => x + (seen[n] - x) / MEMORY_TRIANGLES);
      return { error: -shift * step, strength: 1 };
    }
    const thrice = repeated(samples);
    const sums = convolution(usual, thrice);
    const top = topAround(sums, highestIn(sums, 1.5 * length - 1, 2.5 * length - 1));
    const isFound =
      correlation(resample(thrice, top.at - length + 1, 1, length), usual) > SLIPPED_SHARE * usualLikeness;
    return { error: (top.at - (2 * length - 1)) * step, strength: Number(isFound) };
  };
}

const repeated = (period: Float64Array): Float64Array =>
  new Float64Array(3 * period.length).map((_, n) => period[n % period.length]);
