import type { Iq, Signal } from '../model/signal.js';
import { accumulate, silence } from '../model/signal.js';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A tone: its frequency, and its complex amplitude in the middle of the samples. */
export interface Phasor extends Complex {
  readonly bin: number;
}

export const powerOf = ({ re, im }: Complex): number => re * re + im * im;

export const binsOf = (tones: readonly { readonly bin: number }[]): number[] => tones.map(({ bin }) => bin);

export const phaseOf = ({ re, im }: Complex): number => Math.atan2(im, re);

// Tones are made outwards from the middle, where a cosine is even and a sine is odd, which gives two samples at a
// time. Each cosine and sine comes from the two before it: x[n + 1] = 2 cos θ x[n] − x[n − 1].

/** A tone that begins half a sample from the middle of an even count, or a whole sample from that of an odd one. */
interface Outward {
  readonly cos: number;
  readonly sin: number;
  readonly lastCos: number;
  readonly lastSin: number;
  readonly twiceCos: number;
}

function outward(bin: number, length: number): Outward {
  const rad = ((length % 2 ? 2 : 1) * Math.PI * bin) / length;
  const cos = Math.cos(rad);
  const sin = Math.sin(rad);
  if (length % 2) return { cos, sin, lastCos: 1, lastSin: 0, twiceCos: 2 * cos };
  return { cos, sin, lastCos: cos, lastSin: -sin, twiceCos: 2 - 4 * sin * sin };
}

/** Turns sample n of I + jQ by `firstRad + stepRad n + bendRad n²`, in place. */
export function turn({ i, q }: Iq, firstRad: number, stepRad: number, bendRad = 0): void {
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

export const NO_TONE: Phasor = { bin: 0, re: 0, im: 0 };

/** Writes a signal less an offset and some tones to `into`, which may be the signal itself. */
export function subtractTones(signal: Signal, offset: Complex, tones: readonly Phasor[], into: Signal): Signal {
  // Two tones at a time, since reaching the samples costs more than the arithmetic.
  for (let k = 0; k === 0 || k < tones.length; k += 2) {
    const from = k === 0 ? signal : into;
    const less = k === 0 ? offset : NO_TONE;
    const a = k < tones.length ? tones[k] : NO_TONE;
    const b = k + 1 < tones.length ? tones[k + 1] : NO_TONE;
    subtractFromChannel(from.i, less.re, a, b, into.i);
    if (from.q && into.q) subtractFromChannel(from.q, less.im, quadratureOf(a), quadratureOf(b), into.q);
  }
  return into;
}

const quadratureOf = ({ bin, re, im }: Phasor): Phasor => ({ bin, re: im, im: -re });

function subtractFromChannel(samples: Float64Array, offset: number, a: Phasor, b: Phasor, into: Float64Array): void {
  const half = samples.length >> 1;
  const waveA = outward(a.bin, samples.length);
  const waveB = outward(b.bin, samples.length);
  let cosA = a.re * waveA.cos;
  let lastCosA = a.re * waveA.lastCos;
  let sinA = a.im * waveA.sin;
  let lastSinA = a.im * waveA.lastSin;
  let cosB = b.re * waveB.cos;
  let lastCosB = b.re * waveB.lastCos;
  let sinB = b.im * waveB.sin;
  let lastSinB = b.im * waveB.lastSin;
  const twiceA = waveA.twiceCos;
  const twiceB = waveB.twiceCos;
  if (samples.length % 2) into[half] = samples[half] - offset - a.re - b.re;
  for (let early = half - 1, late = samples.length - half; early >= 0; early--, late++) {
    const even = offset + cosA + cosB;
    const odd = sinA + sinB;
    into[late] = samples[late] - even + odd;
    into[early] = samples[early] - even - odd;
    const nextCosA = twiceA * cosA - lastCosA;
    const nextSinA = twiceA * sinA - lastSinA;
    const nextCosB = twiceB * cosB - lastCosB;
    const nextSinB = twiceB * sinB - lastSinB;
    lastCosA = cosA;
    lastSinA = sinA;
    lastCosB = cosB;
    lastSinB = sinB;
    cosA = nextCosA;
    sinA = nextSinA;
    cosB = nextCosB;
    sinB = nextSinB;
  }
}

/** The signal that an offset and some tones add up to. */
export function sumOfTones(offset: Complex, tones: readonly Phasor[], length: number, iq: boolean): Signal {
  const negative = silence(length, iq);
  return accumulate(silence(length, iq), subtractTones(negative, offset, tones, negative), -1);
}
