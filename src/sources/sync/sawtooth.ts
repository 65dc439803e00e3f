import type { Signal } from '../../model/signal.js';
import { mapSignal } from '../../model/signal.js';
import type { Sweep, TriangleSweep } from '../../model/sweep.js';
import { sawtoothOrCw } from '../../model/sweep.js';

/** The receiver rings after the fly-back. As much goes at the other end, to stay centred. */
const FLYBACK_SHARE = 0.08;

/** The one ramp in what was cut as a triangle: its first half, or with `isWhole` both halves. */
export function sawtoothOf({ up, down, waveform, timeS, afterGap, followsS }: TriangleSweep, isWhole: boolean): Sweep {
  if (!isWhole) return { ...sawtoothOrCw(up, waveform, timeS - waveform.rampS / 2), afterGap, followsS };
  const join = (first: Float64Array, second?: Float64Array): Float64Array => {
    const whole = new Float64Array(2 * first.length);
    whole.set(first);
    whole.set(second ?? [], first.length);
    return whole;
  };
  const ramp: Signal = { i: join(up.i, down.i), q: up.q && join(up.q, down.q) };
  return {
    ...sawtoothOrCw(withoutFlyback(ramp), { ...waveform, rampS: 2 * waveform.rampS }, timeS),
    afterGap,
    followsS,
  };
}

function withoutFlyback(ramp: Signal): Signal {
  const trimmed = Math.floor(FLYBACK_SHARE * ramp.i.length);
  return mapSignal(ramp, (samples) => samples.subarray(trimmed, samples.length - trimmed));
}
