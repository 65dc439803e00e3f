import type { Signal } from '../model/signal.js';
import { Angles } from './kernel.js';
import type { Complex } from './phasor.js';
import type { Window } from './window.js';

/** The Fourier transform at some frequency, and its derivative by that frequency in bins. */
export interface Transform extends Complex {
  readonly slopeRe: number;
  readonly slopeIm: number;
}

/**
 * The windowed Fourier transform of one signal at any frequency, by Goertzel's recurrence b[m] = x[m] + 2 cos θ b[m + 1]
 * − b[m + 2]. The signal is first folded about its middle into an even part, which only cosines see, and an odd part,
 * which only sines see. Each frequency then takes one step for every two samples.
 */
export class Goertzel {
  readonly #window: Window;
  readonly #i: Folded;
  readonly #q?: Folded;
  readonly #angles = new Angles();

  constructor(window: Window, iq: boolean) {
    this.#window = window;
    this.#i = new Folded(window);
    this.#q = iq ? new Folded(window) : undefined;
  }

  /** The transform at zero. */
  get sum(): Complex {
    return { re: this.#i.sum, im: this.#q?.sum ?? 0 };
  }

  /** Takes a copy of the signal that the later calls are about. */
  load({ i, q }: Signal): this {
    this.#i.load(i);
    if (q) this.#q?.load(q);
    return this;
  }

  transformAt(frequency: Angles): Transform {
    const a = this.#i.transformAt(frequency);
    if (!this.#q) return a;
    const b = this.#q.transformAt(frequency);
    return { re: a.re - b.im, im: a.im + b.re, slopeRe: a.slopeRe - b.slopeIm, slopeIm: a.slopeIm + b.slopeRe };
  }

  /** The transform, scaled so that a tone at this frequency shows its complex amplitude. */
  amplitudeAt(bin: number): Transform {
    const { re, im, slopeRe, slopeIm } = this.transformAt(this.#angles.set(bin, this.#window.length));
    const scale = (this.#q ? 1 : 2) / this.#window.sum;
    return { re: scale * re, im: scale * im, slopeRe: scale * slopeRe, slopeIm: scale * slopeIm };
  }
}

/** One real channel. */
class Folded {
  sum = 0;
  readonly #weights: Float64Array;
  /** The even and the odd part in turn, from the ends to the middle. Zeros at the start make the count of pairs even. */
  readonly #parts: Float64Array;

  constructor({ weights }: Window) {
    this.#weights = weights;
    this.#parts = new Float64Array(4 * Math.ceil(weights.length / 4));
  }

  load(samples: Float64Array): void {
    const weights = this.#weights;
    const parts = this.#parts;
    const last = weights.length - 1;
    let sum = 0;
    let at = parts.length - 2 * Math.ceil(weights.length / 2);
    for (let n = 0; 2 * n <= last; n++, at += 2) {
      const early = samples[n];
      const late = samples[last - n];
      // The middle one of an odd count is paired with itself.
      const weight = 2 * n === last ? weights[n] / 2 : weights[n];
      const even = weight * (late + early);
      parts[at] = even;
      parts[at + 1] = weight * (late - early);
      sum += even;
    }
    this.sum = sum;
  }

  transformAt({ smallSin, smallCos }: Angles): Transform {
    const parts = this.#parts;
    const { length } = this.#weights;
    const twiceCos = 2 - 4 * smallSin * smallSin;
    // The last two values of each recurrence, and their derivatives by `twiceCos`. Each new value replaces the older.
    let even0 = 0;
    let even1 = 0;
    let odd0 = 0;
    let odd1 = 0;
    let evenSlope0 = 0;
    let evenSlope1 = 0;
    let oddSlope0 = 0;
    let oddSlope1 = 0;
    for (let at = 0; at < parts.length; at += 4) {
      evenSlope1 = even0 - evenSlope1 + twiceCos * evenSlope0;
      oddSlope1 = odd0 - oddSlope1 + twiceCos * oddSlope0;
      even1 = parts[at] - even1 + twiceCos * even0;
      odd1 = parts[at + 1] - odd1 + twiceCos * odd0;
      evenSlope0 = even1 - evenSlope0 + twiceCos * evenSlope1;
      oddSlope0 = odd1 - oddSlope0 + twiceCos * oddSlope1;
      even0 = parts[at + 2] - even0 + twiceCos * even1;
      odd0 = parts[at + 3] - odd0 + twiceCos * odd1;
    }
    // A sum of x[m] f((m + a) θ) is b[0] f(aθ) − b[1] f((a − 1) θ). The first pair lies a = ½ or 0 samples from the middle.
    const sin = 2 * smallSin * smallCos;
    const a = length % 2 ? 0 : 0.5;
    const cos0 = a ? smallCos : 1;
    const sin0 = a ? smallSin : 0;
    const cos1 = a ? smallCos : twiceCos / 2;
    const sin1 = a ? -smallSin : -sin;
    const cosSlope = -2 * sin * (evenSlope0 * cos0 - evenSlope1 * cos1) - a * even0 * sin0 + (a - 1) * even1 * sin1;
    const sinSlope = -2 * sin * (oddSlope0 * sin0 - oddSlope1 * sin1) + a * odd0 * cos0 - (a - 1) * odd1 * cos1;
    const radPerBin = (2 * Math.PI) / length;
    return {
      re: even0 * cos0 - even1 * cos1,
      im: odd1 * sin1 - odd0 * sin0,
      slopeRe: radPerBin * cosSlope,
      slopeIm: -radPerBin * sinSlope,
    };
  }
}
