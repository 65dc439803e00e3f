import { powerOf, transformAt } from '../dsp/phasor.js';
import { Window } from '../dsp/window.js';
import { mapSignal, type Signal } from '../model/sweep.js';
import type { Tone } from './tone.js';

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

  correct(signal: Signal): Signal {
    const { i, q } = signal;
    if (!q || this.#weight === 0) return signal;
    return {
      i: i.map((value, n) => value - this.#re * value - this.#im * q[n]),
      q: q.map((value, n) => value + this.#re * value - this.#im * i[n]),
    };
  }

  /** Takes a corrected signal and its tones. */
  learn(signal: Signal, tones: readonly Tone[], binHz: number): void {
    const [tone] = tones.filter(({ hz }) => Math.abs(hz) > LEAST_BINS * binHz).sort((a, b) => b.snr - a.snr);
    if (!signal.q || !tone || tone.snr < LEAST_SNR) return;
    const { weights, sum } = this.#window;
    const windowed = mapSignal(signal, (samples) => samples.map((value, n) => value * weights[n]));
    const [image] = transformAt(windowed, -tone.hz / binHz);
    const scale = 1 / (sum * Math.sqrt(tone.power));
    if (powerOf(image) * scale ** 2 > MOST_IMAGE_POWER) return;

    const [cos, sin] = [Math.cos(tone.phaseRad), Math.sin(tone.phaseRad)];
    this.#weight += tone.snr - this.#weight / MEMORY_LOOKS;
    const gain = (scale * tone.snr) / this.#weight;
    this.#re += gain * (image.re * cos - image.im * sin);
    this.#im += gain * (image.re * sin + image.im * cos);
  }
}
