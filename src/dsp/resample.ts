import { newSamples } from './slab.js';

/** Source samples read on each side of a position. */
export const RESAMPLE_REACH = 12;

const TAPS = 2 * RESAMPLE_REACH;
const PHASES = 1024;

export function windowedSinc(x: number, reach = RESAMPLE_REACH): number {
  if (x === 0) return 1;
  const turn = (Math.PI * x) / reach;
  const blackman = 0.42 + 0.5 * Math.cos(turn) + 0.08 * Math.cos(2 * turn);
  return (blackman * Math.sin(Math.PI * x)) / (Math.PI * x);
}

/** One row of taps for each fraction of a sample. It is filled on first use, since that takes milliseconds. */
const KERNELS = new Float64Array((PHASES + 1) * TAPS);
let hasKernels = false;

function fillKernels(): void {
  if (hasKernels) return;
  for (let at = 0; at < KERNELS.length; at++) {
    KERNELS[at] = windowedSinc((at % TAPS) - (RESAMPLE_REACH - 1) - Math.floor(at / TAPS) / PHASES);
  }
  hasKernels = true;
}

/** A triangle's beat retraces itself at each edge, so a mirror is the best guess at what lies beyond the ends. */
function mirrored(index: number, length: number): number {
  if (index < 0) return Math.min(-1 - index, length - 1);
  return index < length ? index : Math.max(2 * length - 1 - index, 0);
}

/** Written out, and with indices that plainly cannot overflow, this takes two thirds of the time of a loop. */
function dotOfEight(a: Float64Array, j: number, b: Float64Array, k: number): number {
  const early = a[j] * b[k] + a[j + 1] * b[k + 1] + a[j + 2] * b[k + 2] + a[j + 3] * b[k + 3];
  return early + (a[j + 4] * b[k + 4] + a[j + 5] * b[k + 5] + a[j + 6] * b[k + 6] + a[j + 7] * b[k + 7]);
}

function valueAt(source: Float64Array, position: number): number {
  const whole = Math.floor(position);
  const row = (((position - whole) * PHASES + 0.5) & 0xffff) * TAPS;
  const from = whole - (RESAMPLE_REACH - 1);
  if (from < 0 || from + TAPS > source.length) return valueNearEnd(source, row, from);
  const at = from & 0xfffffff;
  return (
    dotOfEight(KERNELS, row, source, at) +
    dotOfEight(KERNELS, row + 8, source, at + 8) +
    dotOfEight(KERNELS, row + 16, source, at + 16)
  );
}

function valueNearEnd(source: Float64Array, row: number, from: number): number {
  let sum = 0;
  for (let tap = 0; tap < TAPS; tap++) sum += KERNELS[row + tap] * source[mirrored(from + tap, source.length)];
  return sum;
}

/** Reads `source` at `first`, `first + step`, and so on. */
export function resample(source: Float64Array, first: number, step: number, count: number): Float64Array {
  const out = newSamples(count);
  const start = Math.round(first);
  const isOnSample = (n: number): boolean => Math.abs(first + n * step - (start + n)) < 0.5 / PHASES;
  // Where the sample clock also times the ramp, every position falls on a sample.
  if (isOnSample(0) && isOnSample(count - 1) && start >= 0 && start + count <= source.length) {
    out.set(source.subarray(start, start + count));
    return out;
  }
  fillKernels();
  for (let n = 0; n < count; n++) out[n] = valueAt(source, first + n * step);
  return out;
}

/** Faithful to 80% of the Nyquist frequency, where the positions are about a sample apart. */
export function resampleAt(source: Float64Array, positions: Float64Array): Float64Array {
  fillKernels();
  const out = newSamples(positions.length);
  for (let n = 0; n < out.length; n++) out[n] = valueAt(source, positions[n]);
  return out;
}
