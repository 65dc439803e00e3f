import { powerOf, transformAt } from '../../dsp/phasor.js';
import { newSamples } from '../../dsp/slab.js';
import { Window } from '../../dsp/window.js';
import type { Iq, Signal } from '../../model/signal.js';
import { clearestOf, type Tone } from './tone.js';

/** Nearer to zero, a tone and its image overlap the leakage. */
const LEAST_BINS = 3;
const LEAST_SNR = 100;
/** A stronger mirror tone is hum or another target. This much is a gain error of three to one. */
const MOST_IMAGE_POWER = 0.25;
const MEMORY_LOOKS = 200;

export interface Imbalance {
  /** Q's amplitude over I's. */
  readonly gain: number;
  readonly skewRad: number;
}

/**
 * Unequal gain and phase in I and Q add a share of the signal's own conjugate to it, which mirrors every tone.
 * This measures that share opposite the strongest tone, and takes it out.
 */
export class IqBalance {
  readonly #window: Window;
  #re = 0;
  #im = 0;
  #weight = 0;

  constructor(length: number) {
    this.#window = Window.hann(length);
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

  /** In a new signal, or in the one given, unless there is nothing to correct. */
  correct(signal: Signal, into?: Signal): Signal {
    const { i, q } = signal;
    if (!q || this.#weight === 0) return signal;
    const corrected = (into ?? { i: newSamples(i.length), q: newSamples(i.length) }) as Iq;
    const [re, im] = [this.#re, this.#im];
    for (let n = 0; n < i.length; n++) {
      corrected.i[n] = (1 - re) * i[n] - im * q[n];
      corrected.q[n] = (1 + re) * q[n] - im * i[n];
    }
    return corrected;
  }

  /** Takes a corrected signal and its tones. */
  learn(signal: Signal, tones: readonly Tone[], binHz: number): void {
    const tone = signal.q && clearestOf(tones.filter(({ hz }) => Math.abs(hz) > LEAST_BINS * binHz));
    if (!tone || tone.snr < LEAST_SNR) return;
    const { weights, sum } = this.#window;
    const image = transformAt(signal, -tone.hz / binHz, weights);
    const scale = 1 / (sum * Math.sqrt(tone.power));
    if (powerOf(image) * scale ** 2 > MOST_IMAGE_POWER) return;

    const [cos, sin] = [Math.cos(tone.phaseRad), Math.sin(tone.phaseRad)];
    this.#weight += tone.snr - this.#weight / MEMORY_LOOKS;
    const gain = (scale * tone.snr) / this.#weight;
    this.#re += gain * (image.re * cos - image.im * sin);
    this.#im += gain * (image.re * sin + image.im * cos);
  }
}
