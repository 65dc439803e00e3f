import { Cfar } from '../../dsp/cfar.js';
import { type Peak, type Spectrum, SpectrumAnalyser } from '../../dsp/spectrum.js';
import { residualOf, type ToneFit } from '../../dsp/tone-fit.js';
import type { Window } from '../../dsp/window.js';
import type { Signal } from '../../model/signal.js';
import { silence } from '../../model/signal.js';
import { LEAST_POWER } from './tone.js';

/** Without padding, a peak under a Hann window can read this much too low. */
const SCALLOP = 1.4;

/** What a fit leaves of a ramp: its noise, and any peaks that stand above that. */
export class Remainder {
  /** Both hold until the next `take`. */
  spectrum: Spectrum;
  peaks: readonly Peak[] = [];
  readonly #window: Window;
  readonly #cfar: Cfar;
  readonly #residual: Signal;
  readonly #padded: { readonly analyser: SpectrumAnalyser; readonly spectrum: Spectrum };
  readonly #unpadded: { readonly analyser: SpectrumAnalyser; readonly spectrum: Spectrum };
  readonly #lastNoise = { bin: Number.NaN, power: Number.NaN };
  #margin = 1;

  constructor(window: Window, iq: boolean, falseAlarmRate: number) {
    const padded = new SpectrumAnalyser(window, iq);
    const unpadded = new SpectrumAnalyser(window, iq, 1);
    this.#window = window;
    this.#cfar = new Cfar(iq ? window.length : window.length / 2, falseAlarmRate);
    this.#residual = silence(window.length, iq);
    this.#padded = { analyser: padded, spectrum: padded.blank() };
    this.#unpadded = { analyser: unpadded, spectrum: unpadded.blank() };
    this.spectrum = this.#padded.spectrum;
  }

  take(signal: Signal, fit: ToneFit): void {
    this.#search(this.#padded.analyser.analyse(residualOf(signal, fit, this.#residual), this.#padded.spectrum), 1);
  }

  /** With a transform of half the size, which errs on the side of showing a peak. */
  takeRoughly(signal: Signal, fit: ToneFit): void {
    this.#search(
      this.#unpadded.analyser.analyse(residualOf(signal, fit, this.#residual), this.#unpadded.spectrum),
      SCALLOP,
    );
  }

  /** The variance of one channel's samples, were all the noise as it is around this bin. */
  sampleNoise(bin: number): number {
    const known = this.#lastNoise;
    if (known.bin !== bin) known.power = Math.max(this.#cfar.noise(this.spectrum, bin), LEAST_POWER);
    known.bin = bin;
    return (known.power * this.#window.length) / (this.#window.noiseBins * (this.#residual.q ? 2 : 4));
  }

  /** A spectrum to keep. It leaves the present one alone. */
  spectrumWithout(signal: Signal, fit: ToneFit): Spectrum {
    return this.#padded.analyser.analyse(residualOf(signal, fit, this.#residual));
  }

  thresholdIn(spectrum: Spectrum, bin: number): number {
    return this.#cfar.threshold(spectrum, bin);
  }

  #search(spectrum: Spectrum, margin: number): void {
    this.spectrum = spectrum;
    this.#margin = margin;
    this.#lastNoise.bin = Number.NaN;
    this.peaks = spectrum.peaks(this.#passes, Math.max(LEAST_POWER, this.#cfar.floor(spectrum) / margin));
  }

  readonly #passes = (bin: number, power: number): boolean =>
    this.#cfar.passes(this.spectrum, bin, this.#margin * power);
}
