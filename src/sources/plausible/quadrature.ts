import { SpectrumAnalyser } from '../../dsp/spectrum.js';
import { mean } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';

/** The I and Q of a rising ramp put more than this share of their power on one side of zero. Other pairs seldom do. */
export const LEAST_ONE_SIDEDNESS = 0.7;

/** Another reading of some numbers that fits them far better. */
export interface BetterLayout {
  /** What is wrong with the present one, as the end of a sentence. */
  readonly why: string;
  readonly flags: string;
}

/** From 1, if I + jQ has only positive frequencies, to −1. */
export function oneSidedness(i: Float64Array, q: Float64Array): number {
  const [first, second] = [i, q].map((samples) => {
    const offset = mean(samples);
    return samples.map((value) => value - offset);
  });
  const spectrum = new SpectrumAnalyser(Window.hann(i.length), true).analyse({ i: first, q: second });
  let [positive, negative] = [0, 0];
  for (let bin = 1; bin < i.length / 2 - 1; bin++) {
    positive += spectrum.at(bin);
    negative += spectrum.at(-bin);
  }
  return (positive - negative) / (positive + negative) || 0;
}

export const rolesBy = (sidedness: number): string => (sidedness < 0 ? 'q,i' : 'i,q');

/** Every `stride`th number, from `first` on. */
export const strided = (numbers: Float64Array, first: number, stride: number): Float64Array =>
  new Float64Array(Math.floor(numbers.length / stride)).map((_, n) => numbers[first + n * stride]);
