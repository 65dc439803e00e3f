import type { Goertzel } from '../../../dsp/goertzel.js';
import { powerOf } from '../../../dsp/phasor.js';
import { mean } from '../../../dsp/statistics.js';
import { jointSd } from '../../../model/kinematics.js';
import type { Withheld } from '../../detector.js';
import { CLIPPING_FLOOR_SHARE, SAME_FREQUENCY_BINS } from '../../distortion.js';
import type { Geometry } from '../geometry.js';
import { hasTwinAcrossZero, humLinesAt, isHarmonic, mirrors, runsThroughApex } from '../interference.js';
import { OVERLAP_BINS } from '../leakage.js';
import type { Tone } from '../tone.js';
import { type Cluster, looksAlike } from './clusters.js';
import { DRIFT_SHARE } from './sweep-average.js';

/** Hum that is nearer than this to a multiple of the sweep rate stays in the mean. */
const IN_STEP_HZ = 2;
/** How far neighbours can pull the fitted frequency of a harmonic of hum. */
const CROWDED_SD_BINS = 0.1;
/** The curvature of a Hann window's main lobe at its top, per bin squared. */
const HANN_CURVATURE = Math.PI ** 2 / 3 - 2;

/** How the later half of the mean differs from the earlier. */
export interface Drift {
  /** The difference of the two, on each ramp. */
  readonly differences: readonly Goertzel[];
  readonly apartS: number;
  /** The least speed at which a mover's phase is the same in every sweep. */
  readonly blindMps: number;
}

/**
 * Whether an echo may be a new reflector: it is clear, alike on its ramps, and the same in both halves of the mean.
 * A mover at a blind speed keeps its amplitude, and only its range gives it away.
 */
export function isSteadyEcho(
  clusters: readonly Cluster[],
  { differences, apartS, blindMps }: Drift,
  { binM }: Geometry,
  factor: number,
): boolean {
  if (!looksAlike(clusters) || clusters.some(({ significance }) => significance <= factor)) return false;
  let change = 0;
  let walkBins = 0;
  for (const [ramp, { amplitude }] of clusters.entries()) {
    const { bin, re, im } = amplitude;
    const difference = differences[ramp].amplitudeAt(bin);
    const power = re * re + im * im;
    change += powerOf(difference) / power / clusters.length;
    walkBins += (difference.slopeRe * re + difference.slopeIm * im) / (HANN_CURVATURE * power) / clusters.length;
  }
  // Each half has twice the noise of the whole, and their difference has four times.
  const noise = 4 * mean(clusters.map(({ significance }) => 1 / significance));
  const leastBins = Math.max(
    (blindMps * apartS) / binM / 2,
    (4 * 2 * Math.hypot(...clusters.map(({ tone }) => tone.sdBins))) / clusters.length,
  );
  return change < DRIFT_SHARE + (factor / 2) * noise && Math.abs(walkBins) <= leastBins;
}

export interface Surroundings {
  readonly geometry: Geometry;
  /** Every tone of the mean, on each ramp. */
  readonly tones: readonly (readonly Tone[])[];
  /** From one sweep to the next, and how many are in the mean. */
  readonly periodS: number;
  readonly sweeps: number;
  readonly clipped: boolean;
}

/** Why something that holds still is no echo, if it is none. `before` is the verdict of the last fit. */
export function verdictOn(
  clusters: readonly Cluster[],
  before: { readonly withheld?: Withheld['reason'] } | undefined,
  surroundings: Surroundings,
): Withheld['reason'] | undefined {
  const { geometry, tones, clipped } = surroundings;
  if (clusters.some(({ underLeakage }) => underLeakage)) return 'sidelobe';
  const own = clusters.map(({ tone }) => tone);
  const onEveryRamp = (test: (tone: Tone, all: readonly Tone[]) => boolean): boolean =>
    own.every((tone, ramp) => test(tone, tones[ramp]));
  // What was a target before the signal began to clip is no product of that.
  const mayBeClipping = clipped && (!before || before.withheld !== undefined);
  if (onEveryRamp((tone, all) => all.some((loud) => isHarmonic(tone, loud, all, geometry, mayBeClipping))))
    return 'harmonic';
  if (mayBeClipping && onEveryRamp((tone, all) => all.some(({ power }) => tone.power < CLIPPING_FLOOR_SHARE * power)))
    return 'clipping';

  const [up, down] = own;
  const isInStep = (hz: number): boolean => {
    const cycles = hz * surroundings.periodS;
    return Math.abs(cycles - Math.round(cycles)) < IN_STEP_HZ * surroundings.periodS;
  };
  const humHzOf = (tone: Tone): number | undefined => humLinesAt(tone, geometry).find(isInStep);
  // The harmonics of hum crowd each other, which puts their fitted frequencies out, but hardly their phases. The lowest
  // ones hide in the leakage, from where they pull both ramps alike.
  const isCrowded =
    (Math.abs(up.bin) < OVERLAP_BINS && down && Math.abs(up.bin - down.bin) < 2 * jointSd(up.sdBins, down.sdBins)) ||
    tones[0].some(
      (other) =>
        other !== up && Math.abs(other.bin - up.bin) < OVERLAP_BINS && humHzOf({ ...other, sdBins: CROWDED_SD_BINS }),
    );
  const nearHz = humHzOf(isCrowded ? { ...up, sdBins: CROWDED_SD_BINS } : up);
  if (!geometry.iq && down && nearHz) {
    const [upHum, downHum] = own.map((tone) => ({ ...tone, bin: nearHz / geometry.binHz }));
    if (runsThroughApex(upHum, downHum, geometry) && !mirrors(upHum, downHum, geometry)) return 'hum';
  }
  const isHum = humHzOf(up) !== undefined;
  const interference = isHum ? 'hum' : 'spur';
  if (geometry.iq) return onEveryRamp(hasTwinAcrossZero) ? interference : undefined;
  // A sawtooth has no apex, so there is only the frequency to go by.
  if (!down) return isHum ? 'hum' : undefined;
  if (!runsThroughApex(up, down, geometry) || !couldStayInMean(up, surroundings)) return undefined;
  if (!mirrors(up, down, geometry)) return interference;
  // With its phase at the apex near 0 or π it could be either, so what was decided before stands.
  if (before) return before.withheld === interference ? interference : undefined;
  return isHum ? 'hum' : undefined;
}

/**
 * Where triangles follow each other at once, a steady line survives their mean only if it fits a whole number of cycles
 * into each. This spares most of the echoes that a filter's phase shift has made to look like one.
 */
function couldStayInMean({ bin, sdBins }: Tone, { geometry, periodS, sweeps }: Surroundings): boolean {
  const triangleS = geometry.sensor.followsS ?? 2 * geometry.rampS;
  if (periodS > triangleS + geometry.rampS / 2) return true;
  const cycles = bin * geometry.binHz * triangleS;
  return Math.abs(cycles - Math.round(cycles)) < 1 / sweeps + 2 * (3 * sdBins + SAME_FREQUENCY_BINS);
}
