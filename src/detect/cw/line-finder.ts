import { Cfar } from '../../dsp/cfar.js';
import { type Spectrum, SpectrumAnalyser } from '../../dsp/spectrum.js';
import { median } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import type { Signal } from '../../model/signal.js';
import { mapSignal } from '../../model/signal.js';
import { fromDb } from '../../model/units.js';
import { NoiseMap } from '../fmcw/change/noise-map.js';
import { LEAST_POWER } from '../fmcw/tone.js';
import { SteadyLines } from './steady-lines.js';

const LEAST_BINS = 1.5;
/** A mixer's flicker noise climbs towards zero frequency, faster than cells on both sides can follow. */
const [FLICKER_BINS, FLICKER_CELLS] = [40, [3, 4, 5, 7]];
/** With no cell below it to judge by, a peak needs this much more. */
const UNGUARDED = fromDb(18);
/** Where the floor is this far above its usual level, it is the spread of wheels or limbs. */
const RAISED = 4;
const [BODY_BINS, BODY_SNR, BODY_CONTRAST] = [3, fromDb(22), 2];
/** Of a frequency found under a Hann window, at an SNR of one. */
const SD_BINS = 0.5;

export interface Line {
  readonly hz: number;
  readonly sdHz: number;
  readonly power: number;
  readonly snr: number;
  /** It has been just so from the start. */
  readonly steady: boolean;
  readonly onRaisedFloor: boolean;
  /** The top of a hill of speeds. */
  readonly broad?: boolean;
}

export interface LineView {
  readonly lines: readonly Line[];
  readonly spectrum: Spectrum;
  readonly binHz: number;
  /** Whether steady lines have held for long enough to be called interference. */
  readonly settled: boolean;
  thresholdAt(hz: number): number;
}

/** Finds the lines in windows of one length. */
export class LineFinder {
  readonly length: number;
  readonly #window: Window;
  readonly #analyser: SpectrumAnalyser;
  readonly #cfar: Cfar;
  readonly #steady: SteadyLines;
  readonly #usual = new NoiseMap();

  constructor(length: number, iq: boolean, falseAlarmRate: number) {
    this.length = length;
    this.#window = Window.hann(length);
    this.#analyser = new SpectrumAnalyser(this.#window, iq);
    this.#cfar = new Cfar(iq ? length : length / 2, falseAlarmRate);
    this.#steady = new SteadyLines(this.#cfar);
  }

  /** Takes the last `length` samples of the signal. */
  find(signal: Signal, sampleRateHz: number, timeS: number): LineView {
    const spectrum = this.#analyser.analyse(
      mapSignal(signal, (samples) => this.#centred(samples.subarray(-this.length))),
    );
    const binHz = sampleRateHz / this.length;
    this.#steady.learn(spectrum, timeS);
    this.#usual.learn(spectrum, timeS);
    const thresholdAt = (bin: number): number => this.#cfar.threshold(spectrum, bin) * this.#flickerAt(spectrum, bin);
    const peaks = spectrum.peaks(
      (bin, power) =>
        Math.abs(bin) > LEAST_BINS &&
        power > LEAST_POWER &&
        this.#cfar.passes(spectrum, bin, power) &&
        power > thresholdAt(bin),
    );
    const lines = peaks.map((peak): Line => {
      const noise = Math.max(LEAST_POWER, this.#cfar.noise(spectrum, peak.bin));
      const snr = (this.#window.noiseBins * peak.power) / (noise * this.#flickerAt(spectrum, peak.bin));
      return {
        hz: peak.bin * binHz,
        sdHz: (binHz * SD_BINS * this.#window.noiseBins) / Math.sqrt(snr),
        power: peak.power,
        snr,
        steady: this.#steady.explains(peak, noise),
        onRaisedFloor: noise > RAISED * this.#usual.at(peak.bin),
      };
    });
    const body = this.#bodyOf(spectrum, binHz);
    if (body && !lines.some(({ power, steady }) => !steady && power > body.power)) lines.push(body);
    return {
      lines,
      spectrum,
      binHz,
      settled: this.#steady.settled,
      thresholdAt: (hz): number => thresholdAt(hz / binHz),
    };
  }

  /** A vehicle that is close fills the cells that CFAR learns from. It is then the top of its own hill. */
  #bodyOf(spectrum: Spectrum, binHz: number): Line | undefined {
    const smooth = spectrum.smoothed(BODY_BINS);
    const [top] = smooth
      .peaks((bin, power) => Math.abs(bin) > 2 * BODY_BINS && power > BODY_SNR * this.#usual.near(bin))
      .sort((a, b) => b.power - a.power);
    if (!top) return undefined;
    const [usual, around] = [this.#usual.at(top.bin), this.#cfar.noise(spectrum, top.bin)];
    if (around < RAISED * usual || top.power < BODY_CONTRAST * around * this.#flickerAt(spectrum, top.bin))
      return undefined;
    return {
      hz: top.bin * binHz,
      sdHz: binHz,
      power: top.power,
      snr: top.power / usual,
      steady: false,
      onRaisedFloor: true,
      broad: true,
    };
  }

  /** How much stronger the noise just below a bin is than that around it. */
  #flickerAt(spectrum: Spectrum, bin: number): number {
    if (Math.abs(bin) > FLICKER_BINS) return 1;
    const below = FLICKER_CELLS.map((apart) => Math.abs(bin) - apart).filter((lower) => lower >= 1);
    if (below.length < 2) return UNGUARDED;
    const level = median(below.map((lower) => spectrum.at(Math.sign(bin) * lower)));
    return Math.max(1, level / (this.#cfar.noise(spectrum, bin) + LEAST_POWER));
  }

  #centred(samples: Float64Array): Float64Array {
    const { weights, sum } = this.#window;
    let offset = 0;
    for (let n = 0; n < samples.length; n++) offset += (weights[n] * samples[n]) / sum;
    const centred = samples.slice();
    for (let n = 0; n < centred.length; n++) centred[n] -= offset;
    return centred;
  }
}
