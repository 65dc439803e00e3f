import { Cfar } from '../dsp/cfar.js';
import { powerOf } from '../dsp/phasor.js';
import { type Peak, type Spectrum, SpectrumAnalyser } from '../dsp/spectrum.js';
import { variance } from '../dsp/statistics.js';
import { type FittedTone, residualOf, type ToneFit, ToneFitter } from '../dsp/tone-fit.js';
import { Window } from '../dsp/window.js';
import { channelsOf, type Signal } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { LEAST_POWER, skirt, type Tone } from './tone.js';
import type { View } from './view.js';

/** Offset and leakage are fitted as fixed tones inside the blanked half cell. They span nearly any parabola. */
const LEAKAGE_BIN = 0.25;
const BESIDE_BINS = [-1.5, 1.5];
const MAX_TONES = 16;
const MAX_PASSES = 3;
/** A new peak nearer than this to a known tone is that tone's own imperfection. */
const NEW_TONE_GAP_BINS = 1.2;
/** Tones that tracks expect are told apart down to this. */
const LEAST_GAP_BINS = 0.2;
/** Nearer than this, a neighbour that was fitted and dropped may be there all the same. */
const MASK_BINS = 0.7;
/** A fitted amplitude must exceed its own uncertainty by this much. */
const LEAST_SIGNIFICANCE = fromDb(8);
/** The unwindowed estimate is trusted while it is within this many standard deviations of the windowed one. */
const AGREEMENT_SDS = 3.5;

/**
 * Finds the beats in one ramp. Peaks are detected under a Hann window, fitted together and taken out, and the
 * remainder is searched again. A last fit without the window wins back the accuracy that the window costs.
 */
export class ToneFinder {
  readonly #hann: Window;
  readonly #flat: Window;
  readonly #analyser: SpectrumAnalyser;
  readonly #cfar: Cfar;
  readonly #iq: boolean;
  readonly #baselineBins: readonly number[];

  constructor(length: number, iq: boolean, falseAlarmRate: number) {
    this.#hann = Window.hann(length);
    this.#flat = Window.flat(length);
    this.#analyser = new SpectrumAnalyser(this.#hann);
    this.#cfar = new Cfar(iq ? length : length / 2, falseAlarmRate);
    this.#iq = iq;
    this.#baselineBins = iq ? [0, LEAKAGE_BIN, -LEAKAGE_BIN] : [0, LEAKAGE_BIN];
  }

  /** `expectedHz` are beats that tracks predict. They are fitted even where they overlap, and kept if they are there. */
  find(signal: Signal, binHz: number, expectedHz: readonly number[]): View {
    const expected = expectedHz.map((hz) => hz / binHz);
    const { fit, remainder } = this.#detect(signal, expected);
    const unwindowed = fit.tones.length > 0 ? new ToneFitter(signal, this.#flat, this.#baselineBins) : undefined;
    const sharp = unwindowed?.fit(fit.tones.map(({ bin }) => bin)).tones ?? [];

    const tones = fit.tones.map((windowed, k): Tone => {
      const noise = this.#sampleNoise(remainder, windowed.bin);
      const allowed = AGREEMENT_SDS ** 2 * noise * (windowed.binVariance - sharp[k].binVariance);
      const tone = (sharp[k].bin - windowed.bin) ** 2 <= allowed ? sharp[k] : windowed;
      return {
        hz: tone.bin * binHz,
        sdHz: Math.sqrt(noise * tone.binVariance + tone.unsettledBins ** 2) * binHz,
        reachHz: binHz,
        maskHz: MASK_BINS * binHz,
        power: powerOf(tone),
        snr: (powerOf(tone) * this.#hann.length) / (noise * (this.#iq ? 2 : 4)),
        leftover: Math.max(...BESIDE_BINS.map((apart) => remainder.at(tone.bin + apart))) / powerOf(tone),
        phaseRad: Math.atan2(tone.im, tone.re),
      };
    });
    const spectrum = this.#analyser.analyse(residualOf(signal, fit.fixed));
    return {
      tones,
      powerAt: (hz: number): number => spectrum.at(hz / binHz),
      thresholdAt: (hz: number): number => this.#cfar.threshold(remainder, (this.#iq ? hz : Math.abs(hz)) / binHz),
    };
  }

  #detect(signal: Signal, expected: readonly number[]): { fit: ToneFit; remainder: Spectrum } {
    const fitter = new ToneFitter(signal, this.#hann, this.#baselineBins);
    const remainderOf = ({ tones, fixed }: ToneFit): Spectrum =>
      this.#analyser.analyse(residualOf(signal, [...fixed, ...tones]));
    const tried: number[] = [];
    let fit = fitter.fit(expected.filter((bin) => this.#isInBand(bin)).slice(0, MAX_TONES));
    let remainder = remainderOf(fit);

    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const found = this.#newPeaks(remainder, fit.tones, tried);
      tried.push(...found);
      if (found.length > 0) {
        fit = fitter.fit([...fit.tones.map(({ bin }) => bin), ...found]);
        remainder = remainderOf(fit);
      }
      const before = fit;
      for (;;) {
        const worst = this.#leastReal(signal, fit, remainder, expected);
        if (!worst) break;
        fit = fitter.fit(fit.tones.filter((tone) => tone !== worst).map(({ bin }) => bin));
      }
      if (fit !== before) remainder = remainderOf(fit);
      else if (found.length === 0) break;
    }
    return { fit, remainder };
  }

  #newPeaks(remainder: Spectrum, known: readonly FittedTone[], tried: readonly number[]): number[] {
    const taken: Peak[] = known.map((tone) => ({ bin: tone.bin, power: powerOf(tone) }));
    const peaks = remainder.peaks((bin, power) => power > LEAST_POWER && this.#cfar.passes(remainder, bin, power));
    const found: number[] = [];
    for (const peak of peaks.sort((a, b) => b.power - a.power)) {
      const isOwn = ({ bin, power }: Peak): boolean =>
        Math.abs(peak.bin - bin) < NEW_TONE_GAP_BINS || peak.power < power * skirt(Math.abs(peak.bin - bin));
      const isNew = !taken.some(isOwn) && !tried.some((bin) => Math.abs(peak.bin - bin) < 0.5);
      if (isNew && this.#isInBand(peak.bin) && known.length + found.length < MAX_TONES) found.push(peak.bin);
      taken.push(peak);
    }
    return found;
  }

  /** The tone that has the least claim to be there, if any falls short. */
  #leastReal(signal: Signal, fit: ToneFit, remainder: Spectrum, expected: readonly number[]): FittedTone | undefined {
    if (fit.tones.length === 0) return undefined;
    const silence = { i: new Float64Array(signal.i.length), q: signal.q && new Float64Array(signal.i.length) };
    const baseline = channelsOf(residualOf(silence, fit.fixed)).map(variance);
    const leakagePower = this.#iq ? baseline[0] + baseline[1] : 2 * baseline[0];

    const claims = fit.tones.map((tone) => {
      if (!this.#isInBand(tone.bin)) return 0;
      const power = powerOf(tone);
      let bar = LEAST_SIGNIFICANCE * this.#sampleNoise(remainder, tone.bin) * tone.amplitudeVariance;
      bar = Math.max(bar, leakagePower * skirt(Math.abs(tone.bin)));
      const isExpected = expected.some((bin) => Math.abs(bin - tone.bin) < 0.5);
      for (const other of fit.tones) {
        const gap = Math.abs(other.bin - tone.bin);
        if (powerOf(other) <= power) continue;
        const bothExpected = isExpected && expected.filter((bin) => Math.abs(bin - tone.bin) < gap + 0.5).length > 1;
        if (gap < (bothExpected ? LEAST_GAP_BINS : NEW_TONE_GAP_BINS)) return 0;
        if (!bothExpected) bar = Math.max(bar, powerOf(other) * skirt(gap));
      }
      return power / bar;
    });
    const least = Math.min(...claims);
    return least >= 1 ? undefined : fit.tones[Math.max(0, claims.indexOf(least))];
  }

  /** Between the leakage and the Nyquist frequency. */
  #isInBand(bin: number): boolean {
    const size = this.#iq ? Math.abs(bin) : bin;
    return size > LEAKAGE_BIN + LEAST_GAP_BINS && size < this.#hann.length / 2 - 1;
  }

  /** The variance of one channel's samples, were all the noise as it is around this bin. */
  #sampleNoise(remainder: Spectrum, bin: number): number {
    const binNoise = Math.max(this.#cfar.noise(remainder, bin), LEAST_POWER);
    return (binNoise * this.#hann.length) / (this.#hann.noiseBins * (this.#iq ? 2 : 4));
  }
}
