import { Goertzel } from '../../dsp/goertzel.js';
import { powerOf } from '../../dsp/phasor.js';
import { newSamples } from '../../dsp/slab.js';
import type { Window } from '../../dsp/window.js';
import type { Signal } from '../../model/signal.js';
import { MOST_IMAGE_SHARE } from '../distortion.js';
import type { Tone } from './tone.js';
import { clearestOf } from './tone.js';

/** Nearer to zero, a tone and its image overlap the leakage. Near the Nyquist frequency they overlap each other. */
const LEAST_BINS = 3;
/** Fainter tones are as likely to be noise or hum as echoes. */
const LEAST_SNR = 100;
const MEMORY_SWEEPS = 200;

export interface Imbalance {
  /** Q's amplitude over I's. */
  readonly gain: number;
  readonly skewRad: number;
}

/**
 * Blind I/Q imbalance correction. Unequal gain and phase turn a signal z into z + w z*, which gives every tone an
 * image at the opposite frequency. This measures w from the image of the strongest tone, and subtracts w z*.
 */
export class IqBalance {
  readonly #goertzel: Goertzel;
  #re = 0;
  #im = 0;
  #weight = 0;

  constructor(window: Window) {
    this.#goertzel = new Goertzel(window, true);
  }

  /** As learned so far, if there has been an echo to learn from. */
  get imbalance(): Imbalance | undefined {
    if (this.#weight === 0) return undefined;
    const [re, im] = [this.#re, this.#im];
    return {
      gain: Math.hypot(1 - re, im) / Math.hypot(1 + re, im),
      skewRad: Math.atan2(im, 1 - re) + Math.atan2(im, 1 + re),
    };
  }

  /** In a new signal, unless there is nothing to correct. */
  correct(signal: Signal): Signal {
    const { i, q } = signal;
    if (!q || this.#weight === 0) return signal;
    const corrected = { i: newSamples(i.length), q: newSamples(i.length) };
    const re = this.#re;
    const im = this.#im;
    for (let n = 0; n < i.length; n++) {
      corrected.i[n] = (1 - re) * i[n] - im * q[n];
      corrected.q[n] = (1 + re) * q[n] - im * i[n];
    }
    return corrected;
  }

  /** Takes a corrected signal, and the tones that it is known to hold. */
  learn(signal: Signal, tones: readonly Tone[]): void {
    const clearest =
      signal.q &&
      clearestOf(
        tones.filter(({ bin }) => Math.abs(bin) > LEAST_BINS && Math.abs(bin) < signal.i.length / 2 - LEAST_BINS),
      );
    if (!clearest || clearest.snr < LEAST_SNR) return;
    const tone = this.#goertzel.load(signal).amplitudeAt(clearest.bin);
    const image = this.#goertzel.amplitudeAt(-clearest.bin);
    if (!(powerOf(image) < MOST_IMAGE_SHARE * powerOf(tone))) return;
    this.#weight += clearest.snr - this.#weight / MEMORY_SWEEPS;
    const gain = clearest.snr / (this.#weight * powerOf(tone));
    this.#re += gain * (image.re * tone.re - image.im * tone.im);
    this.#im += gain * (image.re * tone.im + image.im * tone.re);
  }
}
