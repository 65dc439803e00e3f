import type { Iq } from '../model/signal.js';
import { type Spectrum, SpectrumAnalyser } from './spectrum.js';
import type { Window } from './window.js';

/** The second FFT of a range-Doppler map: at one range, across the chirps of a frame or the pulses of a burst. */
export class SlowTime {
  /** The echo at one range, for each chirp or pulse. */
  readonly echoes: Iq;
  readonly #analyser: SpectrumAnalyser;

  constructor(window: Window, leastPadding?: number) {
    this.echoes = { i: new Float64Array(window.length), q: new Float64Array(window.length) };
    this.#analyser = new SpectrumAnalyser(window, true, leastPadding);
  }

  /** Takes the echoes from one point of each chirp's transform. */
  gather(transforms: readonly Float64Array[], point: number): this {
    const { i, q } = this.echoes;
    for (let chirp = 0; chirp < transforms.length; chirp++) {
      i[chirp] = transforms[chirp][2 * point];
      q[chirp] = transforms[chirp][2 * point + 1];
    }
    return this;
  }

  blank(): Spectrum {
    return this.#analyser.blank();
  }

  /** Against the Doppler shift, scaled so that an echo shows its squared amplitude. */
  spectrum(into?: Spectrum): Spectrum {
    return this.#analyser.analyse(this.echoes, into);
  }
}
