import type { Phasor } from '../../../dsp/phasor.js';
import { binsOf, NO_TONE, powerOf, subtractTones } from '../../../dsp/phasor.js';
import type { Peak, Spectrum } from '../../../dsp/spectrum.js';
import { LEAST_POWER, SpectrumAnalyser } from '../../../dsp/spectrum.js';
import type { FittedTone } from '../../../dsp/tone-fit.js';
import { residualOf, ToneFitter } from '../../../dsp/tone-fit.js';
import { sidelobeShare, Window } from '../../../dsp/window.js';
import type { Signal } from '../../../model/signal.js';
import { silence } from '../../../model/signal.js';
import { fromDb } from '../../../model/units.js';
import type { Geometry } from '../geometry.js';
import { leakageBins, leakagePowerOf, OVERLAP_BINS } from '../leakage.js';
import { isInBand, sampleVariance } from '../tone.js';
import { type Cluster, LEAST_GAP_BINS, RESOLVED_BINS, ToneClusterer } from './clusters.js';
import { clutterAround, DEPTH_SHARE, GUARD_BINS } from './clutter.js';
import { type Smear, smearsIn } from './smear.js';

/** It bounds the cost. A room seldom shows more, and a note says when a scene does. */
export const MOST_SCENE_TONES = 96;
/** Under a Hann window only neighbours overlap, so tones are fitted in groups of this many, which is far cheaper. */
const GROUP_TONES = 8;
/** Each fit goes on from the one before, so one that has not settled after these passes and rounds will do so later. */
const [MOST_PASSES, ROUNDS_A_PASS] = [4, 3];
/** A tone that only imitates feed-through never leaves as little of it as this. */
const VANISHED_SHARE = fromDb(-30);
/** Speckle changes as people move about, so a known reflector may stand out by this much less than a new one must. */
const HYSTERESIS_DB = 5;
/** One capture has no history. Its echoes within this of the strongest are most likely what it was taken for. */
const FOREMOST_SHARE = fromDb(-10);

/** The mean of some sweeps on one ramp. */
export interface MeanRamp {
  readonly signal: Signal;
  readonly sweeps: number;
  readonly clipped: boolean;
  /** The noise power in that mean. */
  noiseAt(bin: number): number;
  /** The part of it that is the receiver's, and not that of things that flutter. */
  floorAt(bin: number): number;
}

/** For a mean that has changed since the last fit. */
export interface RunningFit {
  /** Where there are reflectors already. */
  readonly knownBins: readonly number[];
  /** Whether every peak is tried, and not only those that stand out of the clutter that the last fit left. */
  readonly isSurvey: boolean;
}

export interface RampFit {
  /** What stands out of the clutter. */
  readonly clusters: readonly Cluster[];
  /** The offset, and then the slow tones that describe the leakage. */
  readonly leakage: readonly Phasor[];
  /** Whether it has as many tones as it can hold, so that fainter peaks were left out. */
  readonly isFull: boolean;
  /** What the leakage and the clusters leave, which is clutter and noise, and its spectrum. */
  readonly rest: Signal;
  readonly residual: Spectrum;
  /** The same, with any cluster at this bin put back. */
  withoutOthers(bin: number): Signal;
}

/** What a reflector must exceed the noise by. A triangle must pass on both ramps, so a sawtooth's one has the rate squared. */
export const noiseFactorOf = (falseAlarmRate: number, { ramps }: Geometry): number =>
  (-Math.log(falseAlarmRate) * 2) / ramps;

const UNFITTED: FittedTone = { ...NO_TONE, binVariance: 0, amplitudeVariance: 0, unsettledBins: 0 };

const negative = ({ bin, re, im }: Phasor): Phasor => ({ bin, re: -re, im: -im });

/**
 * Fits the mean sweep of one ramp with a sum of tones, by relaxation (RELAX): each group of neighbours is fitted to
 * what all the others leave, and peaks in the residual are added. Each fit starts from the one before.
 *
 * Tones a bin apart can fit any signal, so the fit is kept sparse, and a tone must earn its place by its signal-to-clutter
 * ratio (SCR): its power over that of all around it which has no tone. A room of reflectors leaves only noise, however
 * many there are. In speckle the weakest tones fail, which raises the clutter, until none is left.
 */
export class SceneFitter {
  readonly #hann: Window;
  readonly #iq: boolean;
  readonly #fitters: { readonly plain: ToneFitter; readonly rich: ToneFitter };
  #fitter: ToneFitter;
  readonly #analyser: SpectrumAnalyser;
  readonly #clusterer: ToneClusterer;
  /** Factors on the noise: to find a tone, and to keep one whose frequency is already known. */
  readonly #find: number;
  readonly #keep: number;
  readonly #leastGapBins: number;
  readonly #minScrDb: number;
  #tones: FittedTone[] = [];
  #knownBins: readonly number[] = [];
  /** What the last fit left. */
  #clutter?: Spectrum;

  constructor({ length, iq }: Geometry, findFactor: number, minScrDb: number, leastGapBins = LEAST_GAP_BINS) {
    // Half of all peaks lie under the clutter around them, and whoever asks for 0 dB wants those too.
    this.#minScrDb = minScrDb > 0 ? minScrDb : -Infinity;
    this.#leastGapBins = leastGapBins;
    this.#hann = Window.hann(length);
    this.#iq = iq;
    const rich = leakageBins(iq).flatMap((bin) => [bin, 2 * bin]) as [number, ...number[]];
    this.#fitters = {
      plain: new ToneFitter(this.#hann, iq, leakageBins(iq)),
      rich: new ToneFitter(this.#hann, iq, rich),
    };
    this.#fitter = this.#fitters.plain;
    this.#analyser = new SpectrumAnalyser(this.#hann, iq);
    this.#clusterer = new ToneClusterer(this.#hann, iq, this.#analyser);
    this.#find = findFactor;
    this.#keep = findFactor / 2;
  }

  fit(mean: MeanRamp, running?: RunningFit): RampFit {
    const { signal, noiseAt } = mean;
    const rest = subtractTones(signal, NO_TONE, this.#tones, silence(signal.i.length, this.#iq));
    const plain = this.#fitters.plain.load(signal).fit([]);
    const residual = this.#analyser.analyse(residualOf(signal, plain));
    const smears = smearsIn(residual, this.#analyser.transform, (bin) => this.#find * noiseAt(bin));
    const leakagePower = this.#chooseFitter(plain.fixed, residual);
    this.#knownBins = running?.knownBins ?? binsOf(residual.peaks(() => true, FOREMOST_SHARE * residual.highest));
    const earlier = running?.isSurvey ? undefined : running && this.#clutter;
    const isWorthFitting = ({ bin, power }: Peak): boolean => {
      if (smears.some(({ fromBin, toBin }) => bin > fromBin && bin < toBin)) return true;
      if (this.#tones.some((tone) => tone.amplitudeVariance > 0 && Math.abs(tone.bin - bin) < GUARD_BINS))
        return this.#standsOut({ bin, power }, residual, mean);
      const leastScr = fromDb(this.#minScrDb - HYSTERESIS_DB);
      return !earlier || power > leastScr * clutterAround(earlier, bin, this.#tones, mean.floorAt(bin));
    };
    const { leakage, isFull } = this.#grow(rest, residual, noiseAt, isWorthFitting);
    const fitted = { ...mean, tones: this.#tones, residual, smears, leakagePower, isRunning: !!running };
    const all = this.#clusterer.clustersOf(fitted);
    const clusters = this.#dropSpeckle(all, rest, residual, mean);
    this.#clutter = residual;
    // The tones that describe an echo's imperfections would drift from mean to mean, until they had split it.
    if (running) this.#tones = clusters.map(({ amplitude }) => ({ ...UNFITTED, ...amplitude, amplitudeVariance: 1 }));
    const withoutOthers = (bin: number): Signal => {
      const own = clusters.filter(({ tone }) => Math.abs(tone.bin - bin) < RESOLVED_BINS).flatMap(({ parts }) => parts);
      return subtractTones(rest, NO_TONE, own.map(negative), silence(signal.i.length, this.#iq));
    };
    // Speckle fills the fit too, but little of it is kept.
    return {
      clusters,
      leakage,
      isFull: isFull && clusters.length > MOST_SCENE_TONES / 2,
      rest,
      residual,
      withoutOthers,
    };
  }

  /**
   * Strong feed-through needs more terms than a parabola has, but they would swallow a near echo, so that comes first.
   * It takes the parabola that was just fitted, and gives the power of the leakage.
   */
  #chooseFitter(parabola: readonly Phasor[], residual: Spectrum): number {
    // The parabola can take up most of a near echo. If it vanishes once that echo is fitted, it was no leakage.
    const beside = this.#fitters.plain.fit([OVERLAP_BINS / 2]);
    const [alone, withEcho] = [leakagePowerOf(parabola), leakagePowerOf(beside.fixed)];
    const leakagePower = withEcho < VANISHED_SHARE * alone ? withEcho : alone;
    const isNearEcho = (bin: number, power: number): boolean =>
      Math.abs(bin) < OVERLAP_BINS && power > leakagePower * sidelobeShare(bin);
    this.#fitter = residual.peaks(isNearEcho).length > 0 ? this.#fitters.plain : this.#fitters.rich;
    return leakagePower;
  }

  /** Refits the tones and adds new ones until nothing changes. `rest` and its spectrum end as what all of them leave. */
  #grow(
    rest: Signal,
    residual: Spectrum,
    noiseAt: (bin: number) => number,
    isWorthFitting: (peak: Peak) => boolean,
  ): Pick<RampFit, 'leakage' | 'isFull'> {
    let isFull = false;
    const tried: number[] = [];
    for (let pass = 1, changed = binsOf(this.#tones); ; pass++) {
      isFull ||= this.#tones.length === MOST_SCENE_TONES;
      const dropped = this.#relax(rest, changed, noiseAt);
      const fit = this.#fitter.load(rest).fit([]);
      this.#analyser.analyse(residualOf(rest, fit), residual);
      const added = pass < MOST_PASSES ? this.#addPeaks(residual, tried, noiseAt, isWorthFitting) : [];
      tried.push(...added);
      changed = [...dropped, ...added];
      if (pass < MOST_PASSES && changed.length > 0) continue;
      subtractTones(rest, fit.fixed[0], fit.fixed.slice(1), rest);
      return { leakage: fit.fixed, isFull };
    }
  }

  /** Puts the clusters that do not stand out back into `rest` and its spectrum, and judges the others again. */
  #dropSpeckle(clusters: readonly Cluster[], rest: Signal, residual: Spectrum, mean: MeanRamp): readonly Cluster[] {
    const kept = clusters.filter(({ tone, smear }) => this.#standsOut(tone, residual, mean, smear));
    if (kept.length === clusters.length) return kept;
    const parts = clusters.filter((one) => !kept.includes(one)).flatMap((one) => one.parts);
    this.#tones = this.#tones.filter((tone) => !parts.includes(tone));
    this.#analyser.analyse(subtractTones(rest, NO_TONE, parts.map(negative), rest), residual);
    return this.#dropSpeckle(kept, rest, residual, mean);
  }

  #standsOut({ bin, power }: Peak, residual: Spectrum, mean: MeanRamp, smear?: Smear): boolean {
    const isKnown = this.#knownBins.some((known) => Math.abs(known - bin) < RESOLVED_BINS);
    const guardBins = Math.max(GUARD_BINS, smear ? (smear.toBin - smear.fromBin) / 2 : 0);
    const clutter = clutterAround(residual, bin, this.#tones, mean.floorAt(bin), guardBins);
    return power >= fromDb(this.#minScrDb - (isKnown ? HYSTERESIS_DB : 0)) * clutter;
  }

  /**
   * Fits in turn each group that has yet to settle or that overlaps one of the `changed` bins, and keeps `rest` equal
   * to the signal less all tones. It gives the bins of the tones that it dropped.
   */
  #relax(rest: Signal, changed: readonly number[], noiseAt: (bin: number) => number): number[] {
    const isDue = ({ bin, unsettledBins }: FittedTone): boolean =>
      unsettledBins > 0 || changed.some((other) => Math.abs(other - bin) < OVERLAP_BINS);
    const fitted: FittedTone[] = [];
    const dropped: number[] = [];
    for (const group of groupsOf(this.#tones.sort((a, b) => a.bin - b.bin))) {
      if (!group.some(isDue)) {
        fitted.push(...group);
        continue;
      }
      subtractTones(rest, NO_TONE, group.map(negative), rest);
      this.#fitter.load(rest);
      // Beside the leakage, a peak lies far from its tone, which would be dropped if it were judged on the way there.
      const isNear = group.some(({ bin }) => Math.abs(bin) < OVERLAP_BINS);
      const fit = this.#fitter.prune(
        this.#fitter.fit(binsOf(group), isNear ? undefined : ROUNDS_A_PASS),
        (tone, _, { tones }) => this.#marginOf(tone, [...fitted, ...tones], noiseAt(tone.bin)),
        1,
        ({ bin }) => dropped.push(bin),
      );
      subtractTones(rest, NO_TONE, fit.tones, rest);
      fitted.push(...fit.tones);
    }
    this.#tones = fitted;
    return dropped;
  }

  #canHold(bin: number): boolean {
    const isImitated = this.#fitter === this.#fitters.rich && Math.abs(bin) < OVERLAP_BINS / 2;
    return !isImitated && isInBand(bin, this.#hann.length, this.#iq);
  }

  /** A tone's power over the least that is worth keeping. */
  #marginOf(tone: FittedTone, others: readonly FittedTone[], noise: number): number {
    const power = powerOf(tone);
    const isCrowded = others.some(
      (other) => other !== tone && Math.abs(other.bin - tone.bin) < this.#leastGapBins && powerOf(other) >= power,
    );
    if (isCrowded || !this.#canHold(tone.bin)) return 0;
    return power / (this.#keep * sampleVariance(noise, this.#hann, this.#iq) * tone.amplitudeVariance);
  }

  /** Makes tones of the peaks in the residual, and gives their bins. One that was `tried` would only be dropped again. */
  #addPeaks(
    residual: Spectrum,
    tried: readonly number[],
    noiseAt: (bin: number) => number,
    isWorthFitting: (peak: Peak) => boolean,
  ): number[] {
    const strongest = Math.max(residual.highest, ...this.#tones.map(powerOf));
    const peaks = residual.peaks(
      (bin, power) => power > this.#find * noiseAt(bin),
      DEPTH_SHARE * strongest + LEAST_POWER,
    );
    const added: Peak[] = [];
    for (const peak of peaks.sort((a, b) => b.power - a.power)) {
      const isNew =
        this.#canHold(peak.bin) &&
        this.#tones.every(({ bin }) => Math.abs(bin - peak.bin) > this.#leastGapBins) &&
        tried.every((bin) => Math.abs(bin - peak.bin) > this.#leastGapBins / 2) &&
        // What may be the sidelobe of another new peak waits until that one has been taken out.
        added.every(({ bin, power }) => peak.power > power * sidelobeShare(bin - peak.bin)) &&
        isWorthFitting(peak);
      if (!isNew || this.#tones.length === MOST_SCENE_TONES) continue;
      added.push(peak);
      this.#tones.push({ ...UNFITTED, bin: peak.bin });
    }
    return binsOf(added);
  }
}

/** Splits tones that are in order of frequency at their widest gaps. */
function groupsOf(tones: readonly FittedTone[]): (readonly FittedTone[])[] {
  if (tones.length <= GROUP_TONES) return tones.length > 0 ? [tones] : [];
  const gaps = tones.slice(1).map(({ bin }, k) => bin - tones[k].bin);
  const cut = gaps.indexOf(Math.max(...gaps)) + 1;
  return [...groupsOf(tones.slice(0, cut)), ...groupsOf(tones.slice(cut))];
}
