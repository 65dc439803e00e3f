import type { Signal } from '../model/sweep.js';
import { centredTime } from './window.js';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A tone: its frequency, and its complex amplitude in the middle of the samples. */
export interface Phasor extends Complex {
  readonly bin: number;
}

export const powerOf = ({ re, im }: Complex): number => re * re + im * im;

/** The Fourier transform at any frequency, and its derivative by that frequency. */
export function transformAt({ i, q }: Signal, bin: number): [value: Complex, slope: Complex] {
  const length = i.length;
  const step = (-2 * Math.PI * bin) / length;
  const stepCos = Math.cos(step);
  const stepSin = Math.sin(step);
  let time = centredTime(0, length);
  let cos = Math.cos(step * length * time);
  let sin = Math.sin(step * length * time);
  let re = 0;
  let im = 0;
  let timeRe = 0;
  let timeIm = 0;
  for (let n = 0; n < length; n++) {
    const termRe = q ? i[n] * cos - q[n] * sin : i[n] * cos;
    const termIm = q ? i[n] * sin + q[n] * cos : i[n] * sin;
    re += termRe;
    im += termIm;
    timeRe += time * termRe;
    timeIm += time * termIm;
    const turned = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = turned;
    time += 1 / length;
  }
  return [
    { re, im },
    { re: 2 * Math.PI * timeIm, im: -2 * Math.PI * timeRe },
  ];
}

/** Turns sample n of I + jQ by `firstRad + stepRad n + bendRad n²`, in place. */
export function turn({ i, q }: Required<Signal>, firstRad: number, stepRad: number, bendRad = 0): void {
  const bendCos = Math.cos(2 * bendRad);
  const bendSin = Math.sin(2 * bendRad);
  let stepCos = Math.cos(stepRad + bendRad);
  let stepSin = Math.sin(stepRad + bendRad);
  let cos = Math.cos(firstRad);
  let sin = Math.sin(firstRad);
  for (let n = 0; n < i.length; n++) {
    const re = i[n];
    i[n] = re * cos - q[n] * sin;
    q[n] = re * sin + q[n] * cos;
    const turned = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = turned;
    const bent = stepCos * bendCos - stepSin * bendSin;
    stepSin = stepSin * bendCos + stepCos * bendSin;
    stepCos = bent;
  }
}

/** Takes a tone out of a signal, in place. */
export function subtractTone({ i, q }: Signal, tone: Phasor): void {
  const length = i.length;
  const step = (2 * Math.PI * tone.bin) / length;
  const stepCos = Math.cos(step);
  const stepSin = Math.sin(step);
  const start = step * length * centredTime(0, length);
  let re = tone.re * Math.cos(start) - tone.im * Math.sin(start);
  let im = tone.re * Math.sin(start) + tone.im * Math.cos(start);
  for (let n = 0; n < length; n++) {
    i[n] -= re;
    if (q) q[n] -= im;
    const turned = re * stepCos - im * stepSin;
    im = im * stepCos + re * stepSin;
    re = turned;
  }
}
