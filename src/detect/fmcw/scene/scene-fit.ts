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
import { type Cluster, LEAST_GAP_BINS, ToneClusterer } from './clusters.js';

/** It bounds the cost. A room seldom shows more, and a note says when a scene does. */
export const MOST_SCENE_TONES = 96;
/** Under a Hann window only neighbours overlap, so tones are fitted in groups of this many, which is far cheaper. */
const GROUP_TONES = 8;
/** Each fit goes on from the one before, so one that has not settled after these passes and rounds will do so later. */
const [MOST_PASSES, ROUNDS_A_PASS] = [4, 3];
/** So far under the strongest echo, the errors of the model and of the converter look like reflectors. */
export const DEPTH_SHARE = fromDb(-60);
/** A tone that only imitates feed-through never leaves as little of it as this. */
const VANISHED_SHARE = fromDb(-30);
export interface RampFit {
  readonly clusters: readonly Cluster[];
  /** The offset, and then the slow tones that describe the leakage. */
  readonly leakage: readonly Phasor[];
  /** Whether it has as many tones as it can hold, so that fainter peaks were left out. */
  readonly isFull: boolean;
  /** What it leaves. */
  readonly residual: Spectrum;
}

/** What a reflector must exceed the noise by. A triangle must pass on both ramps, so a sawtooth's one has the rate squared. */
export const noiseFactorOf = (falseAlarmRate: number, { ramps }: Geometry): number =>
  (-Math.log(falseAlarmRate) * 2) / ramps;

const negative = ({ bin, re, im }: Phasor): Phasor => ({ bin, re: -re, im: -im });

/**
 * Fits the mean sweep of one ramp with a sum of tones, by relaxation (RELAX): each group of neighbours is fitted to
 * what all the others leave, and peaks in the residual are added. The noise is known for every bin, so no CFAR is
 * needed and a crowded room is not taken for noise. Each fit starts from the one before.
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
  #tones: FittedTone[] = [];

  constructor({ length, iq }: Geometry, findFactor: number, leastGapBins = LEAST_GAP_BINS) {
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

  /** `noiseAt` is the noise power in the mean of so many sweeps. */
  fit(signal: Signal, noiseAt: (bin: number) => number, sweeps: number, clipped: boolean): RampFit {
    const rest = subtractTones(signal, NO_TONE, this.#tones, silence(signal.i.length, this.#iq));
    const plain = this.#fitters.plain.load(signal).fit([]);
    let residual = this.#analyser.analyse(residualOf(signal, plain));
    // Strong feed-through needs more terms than a parabola has. They would swallow a near echo, so that comes first.
    // The parabola can take up most of a near echo. If it vanishes once that echo is fitted, it was no leakage.
    const beside = this.#fitters.plain.fit([OVERLAP_BINS / 2]);
    const [alone, withEcho] = [leakagePowerOf(plain.fixed), leakagePowerOf(beside.fixed)];
    const leakagePower = withEcho < VANISHED_SHARE * alone ? withEcho : alone;
    const isNearEcho = (bin: number, power: number): boolean =>
      Math.abs(bin) < OVERLAP_BINS && power > leakagePower * sidelobeShare(bin);
    this.#fitter = residual.peaks(isNearEcho).length > 0 ? this.#fitters.plain : this.#fitters.rich;
    let leakage = plain.fixed;
    let isFull = false;
    const tried: number[] = [];
    let changed = binsOf(this.#tones);
    for (let pass = 1; pass === 1 || changed.length > 0; pass++) {
      isFull ||= this.#tones.length === MOST_SCENE_TONES;
      const dropped = this.#relax(rest, changed, noiseAt);
      const fit = this.#fitter.load(rest).fit([]);
      leakage = fit.fixed;
      residual = this.#analyser.analyse(residualOf(rest, fit), residual);
      if (pass === MOST_PASSES) break;
      const added = this.#addPeaks(residual, tried, noiseAt);
      tried.push(...added);
      changed = [...dropped, ...added];
    }
    const clusters = this.#clusterer.clustersOf({
      tones: this.#tones,
      residual,
      leakagePower,
      noiseAt,
      sweeps,
      clipped,
    });
    return { clusters, leakage, isFull, residual };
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
      let fit = this.#fitter.fit(binsOf(group), isNear ? undefined : ROUNDS_A_PASS);
      for (;;) {
        const { tones } = fit;
        const claims = tones.map((tone) => this.#claimOf(tone, [...fitted, ...tones], noiseAt(tone.bin)) || 0);
        const least = Math.min(...claims);
        if (least >= 1) break;
        const bins = binsOf(tones);
        dropped.push(...bins.splice(claims.indexOf(least), 1));
        fit = this.#fitter.fit(bins, 1);
      }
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
  #claimOf(tone: FittedTone, others: readonly FittedTone[], noise: number): number {
    const power = powerOf(tone);
    const isCrowded = others.some(
      (other) => other !== tone && Math.abs(other.bin - tone.bin) < this.#leastGapBins && powerOf(other) >= power,
    );
    if (isCrowded || !this.#canHold(tone.bin)) return 0;
    return power / (this.#keep * sampleVariance(noise, this.#hann, this.#iq) * tone.amplitudeVariance);
  }

  /** Makes tones of the peaks in the residual, and gives their bins. One that was `tried` would only be dropped again. */
  #addPeaks(residual: Spectrum, tried: readonly number[], noiseAt: (bin: number) => number): number[] {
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
        added.every(({ bin, power }) => peak.power > power * sidelobeShare(bin - peak.bin));
      if (!isNew || this.#tones.length === MOST_SCENE_TONES) continue;
      added.push(peak);
      this.#tones.push({ bin: peak.bin, re: 0, im: 0, binVariance: 0, amplitudeVariance: 0, unsettledBins: 0 });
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
