/** Samples at full scale ±1. With `q`, the phase of I + jQ is transmitted minus received. */
export interface Signal {
  readonly i: Float64Array;
  readonly q?: Float64Array;
}

export type Iq = Required<Signal>;

export function mapSignal(signal: Iq, change: (channel: Float64Array) => Float64Array): Iq;
export function mapSignal(signal: Signal, change: (channel: Float64Array) => Float64Array): Signal;
export function mapSignal(signal: Signal, change: (channel: Float64Array) => Float64Array): Signal {
  return { i: change(signal.i), q: signal.q && change(signal.q) };
}

export function silence(length: number, iq: boolean): Signal {
  return { i: new Float64Array(length), q: iq ? new Float64Array(length) : undefined };
}

/** Writes the difference to `into`, which may be either signal. */
export function subtract(
  signal: Signal,
  part: Signal,
  into = silence(signal.i.length, !!signal.q && !!part.q),
): Signal {
  combine(into.i, signal.i, 1, part.i, -1);
  if (signal.q && part.q && into.q) combine(into.q, signal.q, 1, part.q, -1);
  return into;
}

/** Far beyond any full scale, and far short of what would overflow in the detector. */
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

/** Unsigned ADC codes, at full scale ±1. */
export function fromCodes(codes: ArrayLike<number>, bits: number): Float64Array {
  const [samples, scale] = [new Float64Array(codes), 2 ** (1 - bits)];
  for (let n = 0; n < samples.length; n++) samples[n] = samples[n] * scale - 1;
  return samples;
}

/** Exchanging I and Q mirrors the spectrum. */
export function exchangeIq({ i, q }: Signal): Signal {
  return q ? { i: q, q: i } : { i };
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

/** Adds `gain` times a signal to another, in place. */
export function accumulate(into: Signal, { i, q }: Signal, gain: number): Signal {
  addScaled(into.i, i, gain);
  if (into.q && q) addScaled(into.q, q, gain);
  return into;
}

export function addScaled(into: Float64Array, values: Float64Array, gain: number): void {
  combine(into, into, 1, values, gain);
}

/** Moves a running mean this share of the way to new values. */
export function blend(mean: Float64Array, values: Float64Array, share: number): void {
  combine(mean, mean, 1 - share, values, share);
}

/** Writes `x a + y b`. Much of the work on a sweep ends here, and four at a time takes about half as long. */
function combine(into: Float64Array, a: Float64Array, x: number, b: Float64Array, y: number): void {
  const { length } = into;
  let n = 0;
  for (; n < length - 3; n += 4) {
    into[n] = x * a[n] + y * b[n];
    into[n + 1] = x * a[n + 1] + y * b[n + 1];
    into[n + 2] = x * a[n + 2] + y * b[n + 2];
    into[n + 3] = x * a[n + 3] + y * b[n + 3];
  }
  for (; n < length; n++) into[n] = x * a[n] + y * b[n];
}

/** Writes `a × b`, for as many values as `b` has. */
export function multiply(into: Float64Array, a: Float64Array, b: Float64Array): void {
  const { length } = b;
  let n = 0;
  for (; n < length - 3; n += 4) {
    into[n] = a[n] * b[n];
    into[n + 1] = a[n + 1] * b[n + 1];
    into[n + 2] = a[n + 2] * b[n + 2];
    into[n + 3] = a[n + 3] * b[n + 3];
  }
  for (; n < length; n++) into[n] = a[n] * b[n];
}
