import type { Signal } from '../../../model/signal.js';
import { fromCodes, isClipped } from '../../../model/signal.js';
import type { Sweep } from '../../../model/sweep.js';
import { sawtoothOrCw } from '../../../model/sweep.js';
import type { Waveform } from '../../../model/waveform.js';
import { FAST_SHARE } from './protocol.js';
import { ADC_BITS } from './timing.js';

/** Makes a sweep from the segments of I and then those of Q: one, two or four of each. */
export function uradSweep(segments: readonly number[][], waveform: Waveform, timeS: number): Sweep {
  const ramps = segments.length / 2;
  const ramp = (k: number, rampS: number): Signal => {
    // Sampling can outlast the ramp, and a ramp's last sample is often wild. The first goes too, to stay centred.
    const end = Math.min(segments[k].length, Math.round(rampS * waveform.sampleRateHz)) - 1;
    const [i, q] = [k, ramps + k].map((at) => fromCodes(segments[at].slice(1, end), ADC_BITS));
    return { i, q };
  };
  const up = ramp(0, waveform.rampS);
  if (ramps === 1) return sawtoothOrCw(up, waveform, timeS);
  const down = ramp(1, waveform.rampS);
  const rampS = FAST_SHARE * waveform.rampS;
  const second = ramps === 4 ? { rampS, up: ramp(2, rampS), down: ramp(3, rampS) } : undefined;
  return { kind: 'triangle', timeS, up, down, second, waveform, clipped: isClipped(up, down) };
}
