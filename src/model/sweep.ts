import type { Waveform } from './waveform.js';

/** Samples at full scale ±1. With `q`, the phase of I + jQ is transmitted minus received. */
export interface Signal {
  readonly i: Float64Array;
  readonly q?: Float64Array;
}

export type Iq = Required<Signal>;

/** What is not a triangle. */
export type Shape = 'sawtooth' | 'cw' | 'pulsed';

/**
 * One period of the waveform. Both ramps hold the same number of samples, centred in the ramp; they may leave out its
 * ends. Where there is only one, `down` is `up` reversed, which is what a still scene would give.
 */
export interface Sweep {
  /**
   * Absent for a triangle. In CW and for a burst of pulses, the ramp time is the capture's. The bandwidth is then zero,
   * or one over the pulse's width.
   */
  readonly shape?: Shape;
  /** Of a burst. `up` holds so many equal rows, one after another, each from the leading edge of its pulse. */
  readonly pulses?: number;
  /** Where a turning antenna points in the middle of the sweep: clockwise, from 0 to 360. */
  readonly azimuthDeg?: number;
  /** From the first sample of the run to the middle of this sweep. */
  readonly timeS: number;
  /** The apex in Unix time, where the source knows it. */
  readonly unixTimeS?: number;
  readonly waveform: Waveform;
  readonly up: Signal;
  readonly down: Signal;
  /** A steeper triangle over the same band, taken just after. */
  readonly second?: { readonly rampS: number; readonly up: Signal; readonly down: Signal };
  /** The exact time since the sweep before, where sweeps follow each other on one clock. */
  readonly followsS?: number;
  /** Whether the slope comes from a crystal, so that no error in it can set range against Doppler. */
  readonly fixedSlope?: boolean;
  /** Echoes from farther away may be aliases, and are not sought. */
  readonly reachM?: number;
  readonly clipped: boolean;
  /** Samples were lost or gained just before it, so the time since the last sweep is in doubt. */
  readonly afterGap?: boolean;
}

/** Fewer samples leave CFAR no cells to learn the noise from. */
export const MIN_RAMP_SAMPLES = 32;
export const MAX_RAMP_SAMPLES = 65_535;

/** A continuous CW signal is cut every 10 ms, so that a ball is in several captures. */
export function cwHopSamples(sampleRateHz: number): number {
  return Math.max(MIN_RAMP_SAMPLES, Math.round(0.01 * sampleRateHz));
}

export function mapSignal(signal: Iq, change: (channel: Float64Array) => Float64Array): Iq;
export function mapSignal(signal: Signal, change: (channel: Float64Array) => Float64Array): Signal;
export function mapSignal(signal: Signal, change: (channel: Float64Array) => Float64Array): Signal {
  return { i: change(signal.i), q: signal.q && change(signal.q) };
}

export function silence(length: number, iq: boolean): Signal {
  return { i: new Float64Array(length), q: iq ? new Float64Array(length) : undefined };
}

export function subtract(signal: Signal, part: Signal): Signal {
  const { q } = part;
  return {
    i: signal.i.map((value, n) => value - part.i[n]),
    q: q && signal.q?.map((value, n) => value - q[n]),
  };
}

/** Far beyond any full scale, and far short of what would overflow in the solver. */
const MOST_ENERGY = 1e60;

/** Whether every sample is a number of a sane size. */
export function isWhole({ i, q }: Signal): boolean {
  let energy = 0;
  for (let n = 0; n < i.length; n++) energy += q ? i[n] * i[n] + q[n] * q[n] : i[n] * i[n];
  return energy < MOST_ENERGY;
}

export function channelsOf(signal: Signal): Float64Array[] {
  return signal.q ? [signal.i, signal.q] : [signal.i];
}

/** The samples of a sweep that has one ramp, or none. A pulse may well clip the receiver, which is blind meanwhile. */
export function single(shape: Shape, up: Signal): Pick<Sweep, 'shape' | 'up' | 'down' | 'clipped'> {
  if (shape === 'pulsed') return { shape, up, down: up, clipped: false };
  return { shape, up, down: mapSignal(up, (samples) => samples.toReversed()), clipped: isClipped(up) };
}

/** From the start of a sweep to the instant that its `timeS` names. */
export function untilMiddleS({ shape, waveform }: Pick<Sweep, 'shape' | 'waveform'>): number {
  return waveform.rampS / (shape ? 2 : 1);
}

/** A measured ramp time wanders by less than this. */
const SAME_RAMP_SHARE = 0.05;

/** Whether two sweeps were taken with the same settings. */
export function isSameShape(a: Sweep, b: Sweep): boolean {
  return (
    a.shape === b.shape &&
    a.up.i.length === b.up.i.length &&
    !a.up.q === !b.up.q &&
    a.waveform.carrierHz === b.waveform.carrierHz &&
    a.waveform.bandwidthHz === b.waveform.bandwidthHz &&
    Math.abs(a.waveform.rampS / b.waveform.rampS - 1) < SAME_RAMP_SHARE
  );
}

/** Unsigned ADC codes, at full scale ±1. */
export function fromCodes(codes: ArrayLike<number>, bits: number): Float64Array {
  const [samples, scale] = [new Float64Array(codes), 2 ** (1 - bits)];
  for (let n = 0; n < samples.length; n++) samples[n] = samples[n] * scale - 1;
  return samples;
}

/** With I and Q exchanged, which mirrors the spectrum. */
export function swapped(sweep: Sweep): Sweep {
  const swap = ({ i, q }: Signal): Signal => (q ? { i: q, q: i } : { i });
  const second = sweep.second && { ...sweep.second, up: swap(sweep.second.up), down: swap(sweep.second.down) };
  return { ...sweep, up: swap(sweep.up), down: swap(sweep.down), second };
}

/** Amplifiers saturate a little short of the converter's last code. */
export const RAIL = 0.98;
/** A lone wild sample is a glitch, not a flattened crest. */
const MIN_CLIPPED_SAMPLES = 3;

export function isClipped(...signals: Signal[]): boolean {
  let count = 0;
  for (const { i, q } of signals) count += countClipped(i) + (q ? countClipped(q) : 0);
  return count >= MIN_CLIPPED_SAMPLES;
}

function countClipped(samples: Float64Array): number {
  let count = 0;
  for (let n = 0; n < samples.length; n++) if (Math.abs(samples[n]) >= RAIL) count++;
  return count;
}
