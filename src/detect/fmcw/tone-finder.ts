import { powerOf } from '../../dsp/phasor.js';
import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { type FittedTone, MAX_TONES, type ToneFit, ToneFitter } from '../../dsp/tone-fit.js';
import { Window } from '../../dsp/window.js';
import type { Signal } from '../../model/signal.js';
import { fromDb } from '../../model/units.js';
import { Remainder } from './remainder.js';
import { clearestOf, skirt, Tone } from './tone.js';
import type { View } from './view.js';

/** Offset and leakage are fitted as fixed tones inside the blanked half cell. They span nearly any parabola. */
const LEAKAGE_BIN = 0.25;
/** The variances of such a tone's cosine and sine, across a ramp. */
const [COSINE_VARIANCE, SINE_VARIANCE] = [1 / 2 + 1 / Math.PI - 8 / Math.PI ** 2, 1 / 2 - 1 / Math.PI];
const BESIDE_BINS = 1.5;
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

/** Once they have agreed on so many ramps in a row, that is checked only now and then. An odd stride takes both ramps. */
const [TRUSTED_AFTER_RAMPS, CHECK_STRIDE] = [16, 31];
/** A step of this many bins, over the fourth root of the SNR, leaves an error well under the noise's. */
const SETTLED_BINS = 0.35;
/** A longer step that was not checked would leave a faint tone leaning towards where it was expected. */
const MOST_SETTLED_BINS = 0.05;

const binsOf = (tones: readonly FittedTone[]): number[] => tones.map(({ bin }) => bin);

/**
 * Finds the beats in one ramp. Peaks are detected under a Hann window, fitted together and taken out, and the
 * remainder is searched again. A last fit without the window wins back the accuracy that the window costs.
 */
export class ToneFinder {
  readonly #hann: Window;
  readonly #windowed: ToneFitter;
  readonly #unwindowed: ToneFitter;
  readonly #iq: boolean;
  readonly #remainder: Remainder;
  #agreedRamps = 0;
  #greatestSnr = Infinity;

  constructor(length: number, iq: boolean, falseAlarmRate: number) {
    const baselineBins = iq ? ([LEAKAGE_BIN, -LEAKAGE_BIN] as const) : ([LEAKAGE_BIN] as const);
    this.#hann = Window.hann(length);
    this.#windowed = new ToneFitter(this.#hann, iq, baselineBins);
    this.#unwindowed = new ToneFitter(Window.flat(length), iq, baselineBins);
    this.#iq = iq;
    this.#remainder = new Remainder(this.#hann, iq, falseAlarmRate);
  }

  /**
   * `expectedHz` are beats that tracks predict. They are fitted even where they overlap, and kept if they are there.
   * `likelyAll` says that there were no others of late.
   */
  find(signal: Signal, binHz: number, expectedHz: readonly number[], likelyAll = false): View {
    const expected = expectedHz.map((hz) => hz / binHz).filter((bin) => this.#isInBand(bin));
    if (expected.length > MAX_TONES) expected.length = MAX_TONES;
    const isTrusted = ++this.#agreedRamps > TRUSTED_AFTER_RAMPS && this.#agreedRamps % CHECK_STRIDE > 0;
    const confirmed = likelyAll && isTrusted ? this.#confirm(signal, expected) : undefined;
    const fit = confirmed ?? this.#detect(signal, expected);
    const sharp =
      confirmed || fit.tones.length === 0 ? fit.tones : this.#unwindowed.fit(signal, binsOf(fit.tones)).tones;
    const tones = fit.tones.map((windowed, k) => this.#toneOf(windowed, sharp[k], binHz));

    this.#greatestSnr = clearestOf(tones)?.snr ?? 0;

    // Few sweeps are ever asked for their spectra, so these are made on demand.
    let whole: Spectrum | undefined;
    let remainder: Spectrum | undefined;
    return {
      tones,
      powerAt: (hz: number): number => {
        whole ??= this.#remainder.spectrumWithout(signal, { tones: [], fixed: fit.fixed });
        return whole.at(hz / binHz);
      },
      thresholdAt: (hz: number): number => {
        remainder ??= this.#remainder.spectrumWithout(signal, fit);
        return this.#remainder.thresholdIn(remainder, (this.#iq ? hz : Math.abs(hz)) / binHz);
      },
    };
  }

  #toneOf(windowed: FittedTone, sharp: FittedTone, binHz: number): Tone {
    const { spectrum } = this.#remainder;
    const noise = this.#remainder.sampleNoise(windowed.bin);
    const allowed = AGREEMENT_SDS ** 2 * noise * (windowed.binVariance - sharp.binVariance);
    const fitted = (sharp.bin - windowed.bin) ** 2 <= allowed ? sharp : windowed;
    if (fitted !== sharp) this.#agreedRamps = 0;
    const { bin, re, im, binVariance, unsettledBins } = fitted;
    const power = powerOf(fitted);
    return new Tone({
      hz: bin * binHz,
      sdHz: Math.sqrt(noise * binVariance + unsettledBins ** 2) * binHz,
      reachHz: binHz,
      maskHz: MASK_BINS * binHz,
      power,
      snr: (power * this.#hann.length) / (noise * (this.#iq ? 2 : 4)),
      phaseRad: Math.atan2(im, re),
      leftover: Math.max(spectrum.at(bin - BESIDE_BINS), spectrum.at(bin + BESIDE_BINS)) / power,
    });
  }

  /** The unwindowed fit alone, if it finds each expected tone and leaves only noise. */
  #confirm(signal: Signal, expected: readonly number[]): ToneFit | undefined {
    const settledBins = Math.min(MOST_SETTLED_BINS, SETTLED_BINS / Math.sqrt(Math.sqrt(this.#greatestSnr)));
    const fit = this.#unwindowed.fit(signal, expected, settledBins);
    this.#remainder.takeRoughly(signal, fit);
    if (this.#remainder.peaks.length > 0) this.#remainder.take(signal, fit);
    return this.#remainder.peaks.length === 0 && this.#leastReal(fit, expected) < 0 ? fit : undefined;
  }

  #detect(signal: Signal, expected: readonly number[]): ToneFit {
    const fitter = this.#windowed;
    const tried: number[] = [];
    let fit = fitter.fit(signal, expected);
    this.#remainder.take(signal, fit);

    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const found = this.#newPeaks(fit.tones, tried);
      if (found.length > 0) {
        tried.push(...found);
        fit = fitter.fit(signal, binsOf(fit.tones).concat(found));
        this.#remainder.take(signal, fit);
      }
      const before = fit;
      for (let worst = this.#leastReal(fit, expected); worst >= 0; worst = this.#leastReal(fit, expected)) {
        fit = fitter.fit(signal, binsOf(fit.tones).toSpliced(worst, 1));
      }
      if (fit !== before) this.#remainder.take(signal, fit);
      else if (found.length === 0) break;
    }
    return fit;
  }

  #newPeaks(known: readonly FittedTone[], tried: readonly number[]): number[] {
    const { peaks } = this.#remainder;
    if (peaks.length === 0) return [];
    const taken: Peak[] = known.map((tone) => ({ bin: tone.bin, power: powerOf(tone) }));
    const found: number[] = [];
    for (const peak of peaks.toSorted((a, b) => b.power - a.power)) {
      const isOwn = ({ bin, power }: Peak): boolean =>
        Math.abs(peak.bin - bin) < NEW_TONE_GAP_BINS || peak.power < power * skirt(Math.abs(peak.bin - bin));
      const isNew = !taken.some(isOwn) && !tried.some((bin) => Math.abs(peak.bin - bin) < 0.5);
      if (isNew && this.#isInBand(peak.bin) && known.length + found.length < MAX_TONES) found.push(peak.bin);
      taken.push(peak);
    }
    return found;
  }

  /** The place of the tone that has the least claim to be there, or −1 if none falls short. */
  #leastReal(fit: ToneFit, expected: readonly number[]): number {
    let worst = -1;
    let least = 1;
    for (let k = 0; k < fit.tones.length; k++) {
      const claim = this.#claimOf(fit.tones[k], fit, expected) || 0;
      if (claim >= least) continue;
      worst = k;
      least = claim;
    }
    return worst;
  }

  /** A tone's power over what noise, the leakage or a stronger tone could put there. */
  #claimOf(tone: FittedTone, { tones, fixed }: ToneFit, expected: readonly number[]): number {
    if (!this.#isInBand(tone.bin)) return 0;
    const power = powerOf(tone);
    let bar = LEAST_SIGNIFICANCE * this.#remainder.sampleNoise(tone.bin) * tone.amplitudeVariance;
    bar = Math.max(bar, leakagePowerOf(fixed) * skirt(Math.abs(tone.bin)));
    const expectedWithin = (bins: number): number => expected.filter((bin) => Math.abs(bin - tone.bin) < bins).length;
    for (const other of tones) {
      if (powerOf(other) <= power) continue;
      const gap = Math.abs(other.bin - tone.bin);
      const bothExpected = expectedWithin(0.5) > 0 && expectedWithin(gap + 0.5) > 1;
      if (gap < (bothExpected ? LEAST_GAP_BINS : NEW_TONE_GAP_BINS)) return 0;
      if (!bothExpected) bar = Math.max(bar, powerOf(other) * skirt(gap));
    }
    return power / bar;
  }

  /** Between the leakage and the Nyquist frequency. */
  #isInBand(bin: number): boolean {
    const size = this.#iq ? Math.abs(bin) : bin;
    return size > LEAKAGE_BIN + LEAST_GAP_BINS && size < this.#hann.length / 2 - 1;
  }
}

/** How much the fixed tones vary across the ramp, as the squared amplitude of a tone that varies as much. */
function leakagePowerOf(fixed: ToneFit['fixed']): number {
  const above = fixed[1];
  const below = fixed.at(2);
  if (!below) return 2 * (COSINE_VARIANCE * above.re ** 2 + SINE_VARIANCE * above.im ** 2);
  const [cosine, sine] = [1, -1].map((sign) =>
    powerOf({ re: above.re + sign * below.re, im: above.im + sign * below.im }),
  );
  return COSINE_VARIANCE * cosine + SINE_VARIANCE * sine;
}
