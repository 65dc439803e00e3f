import type { Beat, Geometry } from '../detect/fmcw/geometry.js';
import type { Cluster } from '../detect/fmcw/scene/clusters.js';
import { meanBinOf } from '../detect/fmcw/scene/clusters.js';
import { sampleVariance } from '../detect/fmcw/tone.js';
import { binsOf, NO_TONE, type Phasor, powerOf, subtractTones } from '../dsp/phasor.js';
import { mean } from '../dsp/statistics.js';
import type { FittedTone } from '../dsp/tone-fit.js';
import { HANN_NOISE_BINS, Window } from '../dsp/window.js';
import type { Signal } from '../model/signal.js';
import { silence } from '../model/signal.js';
import { fromDb } from '../model/units.js';
import type { EchoModels, Explanation } from './echo-models.js';
import { NEIGHBOUR_BINS } from './echo-models.js';

/** Two equal echoes in phase, this near, look just like one whose level droops by 1.4 dB at the ends of the band. */
const LEAST_PAIR_BINS = 0.35;
/** The transient of an IF filter and the ripple of a cable put a false neighbour up to this far under an echo. */
const LEAST_PAIR_SHARE = fromDb(-20);
/** The two ramps must place each of a pair alike, to this share of their spacing. */
export const AGREEMENT_SHARE = 0.25;
/** Noise alone parts the fits with and without a window by up to this many standard deviations. */
const AGREEMENT_SDS = 2.5;
/** A nonlinear ramp smears an echo by a share of its range. Beyond this share it is no longer slight, and needs calibrating. */
const MOST_SMEAR_SHARE = 0.15;
/** A model wins only if it leaves no more than this share of what its rival leaves. */
const WINNING_SHARE = 0.1;
/** A peak is called wide if one reflector leaves this share of its power unexplained. */
const WIDE_SHARE = fromDb(-20);

/** The mean of a capture, with its scene fitted. */
export interface FittedMean {
  readonly geometry: Geometry;
  readonly models: EchoModels;
  /** These are for each ramp. */
  readonly signals: readonly Signal[];
  readonly clusters: readonly (readonly Cluster[])[];
  noiseAt(ramp: number, bin: number): number;
  /** What is this many times the noise is not noise. */
  readonly factor: number;
}

/** One peak of the mean, and the one or two reflectors that it holds. */
export interface ResolvedPeak {
  /** On each ramp, the mean without any other peak. */
  readonly alone: readonly Signal[];
  /** For each reflector, its beat on each ramp. */
  readonly reflectors: readonly (readonly (Beat & { readonly power: number })[])[];
  /** The tones of other peaks that overlap it, on each ramp. */
  readonly neighbourBins: readonly (readonly number[])[];
  /** For a pair, the same peak as one reflector. */
  readonly asOne?: ResolvedPeak['reflectors'];
  /** Its beats were fitted with no window. */
  readonly unwindowed?: boolean;
  /** Whether it is taken for one reflector, though it is wider than one reflector's peak. */
  readonly wide: boolean;
}

/** A peak with the rest of the scene taken out of each ramp, and the tones by which the scene fit describes it. */
interface Isolated {
  readonly bin: number;
  readonly alone: readonly Signal[];
  readonly neighbourBins: ResolvedPeak['neighbourBins'];
  readonly parts: readonly Phasor[];
}

const totalLeft = (explanations: readonly Explanation<unknown>[]): number =>
  mean(explanations.map(({ leftPower }) => leftPower));

/**
 * Decides how many reflectors each peak holds. The scene fit knows only steady tones a bin apart, so it joins a close
 * pair, and splits the echo of a nonlinear ramp, perhaps differently on each ramp. `peaks` are those of the up ramp,
 * and `mirrored` are the ones that the down ramp shows alike, each with its partner.
 */
export function resolvePeaks(
  peaks: readonly Cluster[],
  mirrored: readonly (readonly Cluster[])[],
  fitted: FittedMean,
): ResolvedPeak[] {
  const taken = new Set<Cluster>();
  const freeWithin = (bins: number, bin: number): Cluster[][] =>
    fitted.clusters.map((all) =>
      all.filter((cluster) => !taken.has(cluster) && Math.abs(cluster.tone.bin - bin) < bins),
    );
  return peaks
    .toSorted((a, b) => b.tone.power - a.tone.power)
    .flatMap((peak) => {
      if (taken.has(peak)) return [];
      const { bin } = peak.tone;
      const own = mirrored.find(([up]) => up === peak);
      const [near, far] = [freeWithin(NEIGHBOUR_BINS, bin), freeWithin(NEIGHBOUR_BINS + MOST_SMEAR_SHARE * bin, bin)];
      const hasCompany = (clusters: readonly Cluster[][]): boolean =>
        clusters.flat().length > (own?.length ?? 0) && clusters.every(({ length }) => length > 0);
      const joined =
        (hasCompany(near) && asPair(bin, near, fitted)) ||
        (hasCompany(far) && asNonlinearEcho(peak, far, own?.length ?? 0, fitted));
      const isCrowded = fitted.clusters[0].some(
        (other) => other !== peak && Math.abs(other.tone.bin - bin) < NEIGHBOUR_BINS,
      );
      const found =
        joined ||
        (own?.every((cluster) => !taken.has(cluster)) && { resolved: byItself(own, isCrowded, fitted), clusters: own });
      if (!found) return [];
      for (const cluster of found.clusters) taken.add(cluster);
      return found.resolved;
    });
}

/** A peak, and the clusters of the scene fit that it accounts for. */
interface Joined {
  readonly resolved: ResolvedPeak;
  readonly clusters: readonly Cluster[];
}

function asPair(bin: number, near: readonly Cluster[][], fitted: FittedMean): Joined | undefined {
  const peak = isolated(bin, near, fitted);
  const resolved = pairIn(peak, totalLeft(peak.alone.map((signal) => fitted.models.nonlinear(signal, bin))), fitted);
  return resolved && { resolved, clusters: near.flat() };
}

/** One reflector on a nonlinear ramp, if that makes more clusters vanish than the `least` that are known to be its own. */
function asNonlinearEcho(
  peak: Cluster,
  around: readonly Cluster[][],
  least: number,
  fitted: FittedMean,
): Joined | undefined {
  const nonlinear = isolated(peak.tone.bin, around, fitted).alone.map((signal) =>
    fitted.models.nonlinear(signal, peak.tone.bin),
  );
  const vanished = around.map((clusters, ramp) =>
    clusters.filter(({ tone }) => nonlinear[ramp].left.at(tone.bin) < WINNING_SHARE * tone.power),
  );
  const agree = nonlinear.every(({ found }) => Math.abs(found.bin - nonlinear[0].found.bin) < LEAST_PAIR_BINS);
  if (
    !agree ||
    !vanished[0].includes(peak) ||
    vanished.flat().length <= least ||
    vanished.some(({ length }) => length === 0)
  )
    return undefined;
  const { alone, neighbourBins } = isolated(peak.tone.bin, vanished, fitted);
  const beats = alone.map((signal, ramp) => ({
    ...fitted.models.nonlinear(signal, nonlinear[ramp].found.bin).found,
    sdBins: peak.tone.sdBins,
  }));
  return { resolved: { alone, neighbourBins, reflectors: [beats], wide: true }, clusters: vanished.flat() };
}

function byItself(own: readonly Cluster[], hasNeighbours: boolean, fitted: FittedMean): ResolvedPeak {
  const peak = isolated(
    meanBinOf(own),
    own.map((cluster) => [cluster]),
    fitted,
  );
  const { alone, bin, neighbourBins } = peak;
  const tones = own.map(({ tone }) => tone);
  const single = alone.map((signal) => fitted.models.single(signal, bin));
  const excess = totalLeft(single) - noiseNear(bin, fitted);
  if (excess > fitted.factor * fitted.noiseAt(0, bin)) {
    const nonlinear = alone.map((signal) => fitted.models.nonlinear(signal, bin));
    return (
      pairIn(peak, totalLeft(nonlinear), fitted) ?? {
        alone,
        neighbourBins,
        reflectors: [tones],
        wide: excess > WIDE_SHARE * tones[0].power,
      }
    );
  }
  // Only the fit of the whole scene knows how much a neighbour adds to the error.
  return hasNeighbours ? { alone, neighbourBins, reflectors: [tones], wide: false } : sharpened(peak, single, fitted);
}

/** Two reflectors, if they explain far more than one would on a nonlinear ramp, which leaves `rivalLeft`. */
function pairIn(peak: Isolated, rivalLeft: number, fitted: FittedMean): ResolvedPeak | undefined {
  const { alone, bin, parts } = peak;
  const fits = alone.map((signal) => fitted.models.pair(signal, bin, parts));
  const left = totalLeft(fits);
  const wins =
    rivalLeft - left > fitted.factor * fitted.noiseAt(0, bin) &&
    left - noiseNear(bin, fitted) < WINNING_SHARE * rivalLeft;
  const isPlausible = ([near, far]: readonly FittedTone[]): boolean => {
    const [gap, powers] = [far.bin - near.bin, [near, far].map(powerOf)];
    const agrees = [near, far].every((tone, k) => Math.abs(tone.bin - fits[0].found[k].bin) < AGREEMENT_SHARE * gap);
    return gap > LEAST_PAIR_BINS && agrees && Math.min(...powers) > LEAST_PAIR_SHARE * Math.max(...powers);
  };
  if (!wins || !fits.every(({ found }) => isPlausible(found))) return undefined;
  const pair = sharpened(peak, fits, fitted);
  const asOne = alone.map((signal, ramp) => {
    const [tone] = fitted.models.single(signal, bin).found;
    return {
      bin: tone.bin,
      power: powerOf(tone),
      sdBins: Math.min(...pair.reflectors.map((beats) => beats[ramp].sdBins)),
    };
  });
  return { ...pair, asOne: [asOne] };
}

/**
 * The ends of a ramp say most about a frequency, so the fit with no window has the least noise. But feed-through and
 * transients spoil those ends, so it is used only if it agrees with the windowed fit, and what it differs by counts as error.
 */
function sharpened(
  { alone, bin, neighbourBins }: Isolated,
  fits: readonly Explanation<FittedTone[]>[],
  fitted: FittedMean,
): ResolvedPeak {
  const { models, geometry, noiseAt } = fitted;
  // What the model leaves unexplained disturbs it as noise would.
  const noise = noiseAt(0, bin) + Math.max(0, totalLeft(fits) - 2 * noiseNear(bin, fitted));
  const variance = sampleVariance(noise, Window.hann(geometry.length), geometry.iq);
  const beatOf = (tone: FittedTone, moreVariance = 0): Beat & { power: number } => ({
    bin: tone.bin,
    power: powerOf(tone),
    sdBins: Math.sqrt(variance * tone.binVariance + moreVariance),
  });
  const windowed = fits.map(({ found }) => found.map((tone) => beatOf(tone)));
  const sharp = windowed.map((beats, ramp) =>
    models.unwindowed
      .load(alone[ramp])
      .fit(binsOf(beats))
      .tones.map((tone, k) => {
        const chance = beats[k].sdBins ** 2 - variance * tone.binVariance;
        return beatOf(tone, Math.max(0, (tone.bin - beats[k].bin) ** 2 - AGREEMENT_SDS ** 2 * chance));
      }),
  );
  const unwindowed = sharp.every((beats, ramp) => beats.every(({ sdBins }, k) => sdBins < windowed[ramp][k].sdBins));
  const best = unwindowed ? sharp : windowed;
  return {
    alone,
    neighbourBins,
    reflectors: best[0].map((_, k) => best.map((beats) => beats[k])),
    unwindowed,
    wide: false,
  };
}

/** What noise alone leaves around a peak. */
function noiseNear(bin: number, { noiseAt }: FittedMean): number {
  return (2 * NEIGHBOUR_BINS * noiseAt(0, bin)) / HANN_NOISE_BINS;
}

function isolated(
  bin: number,
  kept: readonly (readonly Cluster[])[],
  { signals, clusters, geometry }: FittedMean,
): Isolated {
  const others = clusters.map((all, ramp) => all.filter((cluster) => !kept[ramp].includes(cluster)));
  const alone = signals.map((signal, ramp) =>
    subtractTones(
      signal,
      NO_TONE,
      others[ramp].flatMap(({ parts }) => parts),
      silence(geometry.length, geometry.iq),
    ),
  );
  const neighbourBins = others.map((all) =>
    all.map(({ tone }) => tone.bin).filter((other) => Math.abs(other - bin) < 2 * NEIGHBOUR_BINS),
  );
  return { bin, alone, neighbourBins, parts: kept[0].flatMap(({ parts }) => parts) };
}
