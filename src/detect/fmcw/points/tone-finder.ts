import { Cfar } from '../../../dsp/cfar.js';
import type { Phasor } from '../../../dsp/phasor.js';
import { binsOf, phaseOf, powerOf } from '../../../dsp/phasor.js';
import type { Peak, Spectrum } from '../../../dsp/spectrum.js';
import { LEAST_POWER, SpectrumAnalyser } from '../../../dsp/spectrum.js';
import type { FittedTone, ToneFit } from '../../../dsp/tone-fit.js';
import { MAX_TONES, residualOf, ToneFitter } from '../../../dsp/tone-fit.js';
import { sidelobeShare, Window } from '../../../dsp/window.js';
import type { Signal } from '../../../model/signal.js';
import { silence } from '../../../model/signal.js';
import { fromDb } from '../../../model/units.js';
import { leakageBins, leakagePowerOf } from '../leakage.js';
import type { Tone } from '../tone.js';
import { isInBand, sampleVariance } from '../tone.js';

/** Each pass can uncover what the tones of the one before had masked. */
const MOST_PASSES = 3;
/** Points settle within this many rounds of a fit. The glints of a spread target never do, and would only take time. */
const MOST_ROUNDS = 4;
/** A new peak nearer than this to a known tone is that tone's own imperfection. */
const NEW_TONE_GAP_BINS = 1.2;
/** Tones that tracks predict are told apart down to this. */
const PREDICTED_GAP_BINS = 0.2;
/** A fitted amplitude must exceed its own uncertainty by this much. */
const LEAST_SIGNIFICANCE = fromDb(8);
/** The unwindowed estimate is trusted while it is within this many standard deviations of the windowed one. */
const AGREEMENT_SDS = 3.5;

/**
 * Finds the tones of one ramp by successive cancellation (CLEAN) and nonlinear least squares:
 * x[n] = leakage + Σ aₖ exp(j2π fₖ n). Peaks that pass a CFAR under a Hann window are fitted together and taken out,
 * and the residual is searched again. A last fit with no window is the maximum-likelihood estimate.
 */
export class ToneFinder {
  /** What the latest fit leaves, with its spectrum. Each step overwrites them. */
  readonly residual: Signal;
  readonly analyser: SpectrumAnalyser;
  readonly #spectrum: Spectrum;
  readonly #hann: Window;
  readonly #iq: boolean;
  readonly #windowed: ToneFitter;
  readonly #unwindowed: ToneFitter;
  readonly #cfar: Cfar;
  #signal: Signal;
  #predicted: readonly number[] = [];
  #fit: ToneFit = { tones: [], fixed: [] };
  /** The variance of the samples near each tone of the fit. */
  #noises: number[] = [];

  constructor(length: number, iq: boolean, falseAlarmRate: number) {
    this.#hann = Window.hann(length);
    this.#iq = iq;
    this.#windowed = new ToneFitter(this.#hann, iq, leakageBins(iq));
    this.#unwindowed = new ToneFitter(Window.flat(length), iq, leakageBins(iq));
    this.#cfar = new Cfar(iq ? length : length / 2, falseAlarmRate);
    this.analyser = new SpectrumAnalyser(this.#hann, iq);
    this.#spectrum = this.analyser.blank();
    this.residual = silence(length, iq);
    this.#signal = this.residual;
  }

  /** Begins a ramp by fitting the tones that tracks predict, even where they overlap. It returns those that are there. */
  follow(signal: Signal, predictedBins: readonly number[]): readonly Phasor[] {
    this.#signal = signal;
    this.#windowed.load(signal);
    this.#predicted = predictedBins.filter((bin) => this.#canFit(bin)).slice(0, MAX_TONES);
    this.#refit(this.#predicted);
    return this.#fit.tones;
  }

  /** Searches what `follow` left for the peaks that are `wanted`, and returns every tone that it has fitted. */
  search(wanted: (peak: Peak) => boolean = (): boolean => true): Tone[] {
    const tried: number[] = [];
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const found = this.#newPeaks((peak) => wanted(peak) && !tried.some((bin) => Math.abs(peak.bin - bin) < 0.5));
      if (found.length === 0) break;
      tried.push(...found);
      this.#refit([...binsOf(this.#fit.tones), ...found]);
    }
    const { tones } = this.#fit;
    if (tones.length === 0) return [];
    const sharp = this.#unwindowed.load(this.#signal).fit(binsOf(tones), MOST_ROUNDS).tones;
    return tones.map((windowed, k) => this.#toneOf(windowed, sharp[k], this.#noises[k]));
  }

  /** Fits these tones, and drops the least significant until all that remain are real. */
  #refit(bins: readonly number[]): void {
    this.#fit = this.#windowed.fit(bins, MOST_ROUNDS);
    this.#analyseResidual();
    this.#noises = this.#fit.tones.map(({ bin }) =>
      sampleVariance(this.#cfar.noise(this.#spectrum, bin) + LEAST_POWER, this.#hann, this.#iq),
    );
    this.#fit = this.#windowed.prune(
      this.#fit,
      (tone, k, fit) => this.#marginOf(tone, this.#noises[k], fit),
      MOST_ROUNDS,
      (_, k) => this.#noises.splice(k, 1),
    );
    if (this.#fit.tones.length < bins.length) this.#analyseResidual();
  }

  /** With I and Q, a tone that has been found can be followed through the Nyquist frequency. */
  #canFit(bin: number): boolean {
    const { length } = this.#hann;
    return isInBand(bin, length, this.#iq) || (this.#iq && Math.abs(bin) > length / 4);
  }

  #analyseResidual(): void {
    this.analyser.analyse(residualOf(this.#signal, this.#fit, this.residual), this.#spectrum);
  }

  #toneOf(windowed: FittedTone, sharp: FittedTone, noise: number): Tone {
    const allowed = AGREEMENT_SDS ** 2 * noise * (windowed.binVariance - sharp.binVariance);
    const fitted = (sharp.bin - windowed.bin) ** 2 <= allowed ? sharp : windowed;
    const power = powerOf(fitted);
    return {
      bin: fitted.bin,
      sdBins: Math.sqrt(noise * fitted.binVariance + fitted.unsettledBins ** 2),
      power,
      snr: (power * this.#hann.length) / (noise * (this.#iq ? 2 : 4)),
      phaseRad: phaseOf(fitted),
    };
  }

  #newPeaks(wanted: (peak: Peak) => boolean): number[] {
    const spectrum = this.#spectrum;
    const least = this.#cfar.floor(spectrum);
    const peaks = spectrum.peaks((bin, power) => this.#cfar.passes(spectrum, bin, power), least);
    if (peaks.length === 0) return [];
    const known = this.#fit.tones;
    const taken: Peak[] = known.map((tone) => ({ bin: tone.bin, power: powerOf(tone) }));
    const found: number[] = [];
    for (const peak of peaks.sort((a, b) => b.power - a.power)) {
      const isPartOf = ({ bin, power }: Peak): boolean =>
        Math.abs(peak.bin - bin) < NEW_TONE_GAP_BINS || peak.power < power * sidelobeShare(peak.bin - bin);
      const isNew = !taken.some(isPartOf) && wanted(peak);
      const hasRoom = known.length + found.length < MAX_TONES;
      if (isNew && hasRoom && isInBand(peak.bin, this.#hann.length, this.#iq)) found.push(peak.bin);
      taken.push(peak);
    }
    return found;
  }

  /** A tone's power over what noise, the leakage or a stronger tone could put there. */
  #marginOf(tone: FittedTone, noise: number, { tones, fixed }: ToneFit): number {
    if (!this.#canFit(tone.bin)) return 0;
    const power = powerOf(tone);
    let bar = Math.max(
      LEAST_SIGNIFICANCE * noise * tone.amplitudeVariance,
      leakagePowerOf(fixed) * sidelobeShare(tone.bin),
    );
    const predictedWithin = (bins: number): number =>
      this.#predicted.filter((bin) => Math.abs(bin - tone.bin) < bins).length;
    for (const other of tones) {
      if (powerOf(other) <= power) continue;
      const gap = Math.abs(other.bin - tone.bin);
      const bothPredicted = predictedWithin(0.5) > 0 && predictedWithin(gap + 0.5) > 1;
      if (gap < (bothPredicted ? PREDICTED_GAP_BINS : NEW_TONE_GAP_BINS)) return 0;
      if (!bothPredicted) bar = Math.max(bar, powerOf(other) * sidelobeShare(gap));
    }
    return power / bar;
  }
}
