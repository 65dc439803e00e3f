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

let kernels: Float64Array | undefined;

/** One row of taps for each fraction of a sample. */
function makeKernels(): Float64Array {
  const table = new Float64Array((PHASES + 1) * TAPS);
  for (let at = 0; at < table.length; at++) {
    table[at] = windowedSinc((at % TAPS) - (RESAMPLE_REACH - 1) - Math.floor(at / TAPS) / PHASES);
  }
  return table;
}

/** A triangle's beat retraces itself at each turn, so a mirror is the best guess at what lies beyond the ends. */
function mirrored(index: number, length: number): number {
  if (index < 0) return Math.min(-1 - index, length - 1);
  return index < length ? index : Math.max(2 * length - 1 - index, 0);
}

/** Reads `source` at `first`, `first + step`, and so on. */
export function resample(source: Float64Array, first: number, step: number, count: number): Float64Array {
  const positions = new Float64Array(count);
  for (let n = 0; n < count; n++) positions[n] = first + n * step;
  return resampleAt(source, positions);
}

/** Faithful to 80% of the Nyquist frequency, where the positions are about a sample apart. */
export function resampleAt(source: Float64Array, positions: Float64Array): Float64Array {
  kernels ??= makeKernels();
  const table = kernels;
  const out = new Float64Array(positions.length);
  for (let n = 0; n < positions.length; n++) {
    const position = positions[n];
    const whole = Math.floor(position);
    const row = Math.round((position - whole) * PHASES) * TAPS;
    const from = whole - (RESAMPLE_REACH - 1);
    let sum = 0;
    if (from >= 0 && from + TAPS <= source.length) {
      for (let tap = 0; tap < TAPS; tap++) sum += table[row + tap] * source[from + tap];
    } else {
      for (let tap = 0; tap < TAPS; tap++) sum += table[row + tap] * source[mirrored(from + tap, source.length)];
    }
    out[n] = sum;
  }
  return out;
}
