import { Cfar } from '../../dsp/cfar.js';
import { newSamples } from '../../dsp/slab.js';
import type { Peak, Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER, SpectrumAnalyser } from '../../dsp/spectrum.js';
import { dot, median } from '../../dsp/statistics.js';
import { HANN_NOISE_BINS, Window } from '../../dsp/window.js';
import type { Signal } from '../../model/signal.js';
import { mapSignal } from '../../model/signal.js';
import { fromDb } from '../../model/units.js';
import { BandEdge } from './band-edge.js';
import { ClutterMap } from './clutter-map.js';
import { Integrator } from './integrator.js';

/** Nearer to zero, a peak cannot be told from the offset. */
const LEAST_BINS = 1.5;
/** A mixer's flicker noise climbs toward zero frequency, faster than CFAR cells on both sides can follow. */
const FLICKER_BINS = 40;
/** The cells, so many bins below a peak, that show the flicker. */
const FLICKER_CELLS = [3, 4, 5, 7];
/** With no cell below it to judge by, a peak in one real channel needs this much more. */
const UNGUARDED = fromDb(18);
/** An integrated peak this near to one of a single window is the same. */
const SAME_BINS = 3;
/** Of a frequency found under a Hann window, at an SNR of one. */
const SD_BINS = 0.75;

export interface DopplerPeak extends Peak {
  readonly sdBins: number;
  /** Over the usual noise, and over what lies around it now. */
  readonly snr: number;
  readonly contrast: number;
  /** It lies on a line of the clutter map. */
  readonly isSpur: boolean;
  /** It was found by integration, so it does not show in this window alone. */
  readonly isIntegrated: boolean;
  /** How much older it is than its window. */
  readonly ageS?: number;
}

export interface WindowResult {
  readonly peaks: readonly DopplerPeak[];
  readonly spectrum: Spectrum;
  /** The spectrum's complex points, as real and imaginary parts in turn. The next window overwrites them. */
  readonly transform: Float64Array;
  thresholdAt(bin: number): number;
}

export interface PeakSearch {
  readonly falseAlarmRate: number;
  readonly minScrDb: number;
}

/** Finds the peaks in the Doppler spectra of windows of one length, by an ordered-statistic CFAR. */
export class PeakFinder {
  readonly length: number;
  readonly clutter: ClutterMap;
  readonly #window: Window;
  readonly #analyser: SpectrumAnalyser;
  readonly #cfar: Cfar;
  readonly #falseAlarmRate: number;
  readonly #leastScr: number;
  readonly #integrator?: Integrator;
  #edge?: BandEdge;
  #lastS = 0;

  constructor(length: number, iq: boolean, { falseAlarmRate, minScrDb }: PeakSearch, integrates: boolean) {
    this.length = length;
    this.#window = Window.hann(length);
    this.#analyser = new SpectrumAnalyser(this.#window, iq);
    this.#cfar = new Cfar(iq ? length : length / 2, falseAlarmRate);
    this.#falseAlarmRate = falseAlarmRate;
    this.#leastScr = minScrDb > 0 ? fromDb(minScrDb) : 0;
    this.clutter = new ClutterMap(() => this.#analyser.blank(), this.#cfar);
    this.#integrator = integrates ? new Integrator(falseAlarmRate) : undefined;
  }

  /** Takes the last `length` samples of the signal. */
  find(signal: Signal, sampleRateHz: number, timeS: number): WindowResult {
    const spectrum = this.#analyser.analyse(
      mapSignal(signal, (samples) => this.#centred(samples.subarray(-this.length))),
    );
    const windowS = this.length / sampleRateHz;
    this.clutter.learn(spectrum, windowS, timeS);
    this.#edge ??= new BandEdge(windowS);
    const edge = this.#edge;
    edge.learn(spectrum, timeS - this.#lastS);
    this.#lastS = timeS;
    const leastNoiseAt = (bin: number): number => edge.leastNoiseAt(bin);
    const thresholdAt = (bin: number): number =>
      Math.max(
        this.#cfar.threshold(spectrum, bin) * this.#flickerAt(spectrum, bin),
        -Math.log(this.#falseAlarmRate) * leastNoiseAt(bin),
      );
    const passes = (bin: number, power: number): boolean =>
      Math.abs(bin) > LEAST_BINS && this.#cfar.passes(spectrum, bin, power) && power > thresholdAt(bin);
    const peaks = spectrum.peaks(passes, this.#cfar.floor(spectrum)).map((peak) => {
      const noise = Math.max(LEAST_POWER, this.#cfar.noise(spectrum, peak.bin), leastNoiseAt(peak.bin));
      return this.#describe(peak, noise * this.#flickerAt(spectrum, peak.bin));
    });

    for (const faint of this.#integrator?.add(spectrum, windowS, timeS, leastNoiseAt) ?? []) {
      const isGuarded = spectrum.lowestBin < 0 ? Math.abs(faint.bin) > LEAST_BINS : faint.bin > FLICKER_CELLS[1];
      if (!isGuarded || peaks.some(({ bin }) => Math.abs(bin - faint.bin) < SAME_BINS)) continue;
      peaks.push({ ...this.#describe(faint, faint.noise), isIntegrated: true, ageS: this.#integrator?.ageS });
    }
    return { peaks, spectrum, transform: this.#analyser.transform, thresholdAt };
  }

  #describe(peak: Peak, noise: number): DopplerPeak {
    const { bin, power } = peak;
    const contrast = (HANN_NOISE_BINS * power) / noise;
    const snr = this.clutter.settled ? (HANN_NOISE_BINS * power) / this.clutter.around(bin) : contrast;
    const isSpur = this.clutter.explains(peak, this.#leastScr);
    return { bin, power, snr, contrast, sdBins: SD_BINS / Math.sqrt(contrast), isSpur, isIntegrated: false };
  }

  /** How much stronger the flicker noise at a bin is than the noise around it. */
  #flickerAt(spectrum: Spectrum, bin: number): number {
    if (Math.abs(bin) > FLICKER_BINS) return 1;
    const below = FLICKER_CELLS.map((apart) => Math.abs(bin) - apart).filter((lower) => lower >= 1);
    // Noise is alike on both sides of zero, so with I and Q the other side shows it where no lower cell can.
    if (below.length < 2 && spectrum.lowestBin >= 0) return UNGUARDED;
    const level =
      below.length < 2 ? this.clutter.at(-bin) : median(below.map((lower) => spectrum.at(Math.sign(bin) * lower)));
    return Math.max(1, level / (this.#cfar.noise(spectrum, bin) + LEAST_POWER));
  }

  #centred(samples: Float64Array): Float64Array {
    const { weights, sum } = this.#window;
    const offset = dot(weights, samples) / sum;
    const centred = newSamples(samples.length);
    for (let n = 0; n < centred.length; n++) centred[n] = samples[n] - offset;
    return centred;
  }
}
