import { fromCodes, isClipped, type Signal, type Sweep, single } from '../../../model/sweep.js';
import type { Waveform } from '../../../model/waveform.js';
import { FAST_SHARE } from './protocol.js';
import { ADC_BITS } from './timing.js';

/** The samples of a sweep, from the segments of I and then those of Q: one, two or four of each. */
export function samplesOf(segments: readonly number[][], waveform: Waveform): Omit<Sweep, 'timeS'> {
  const ramps = segments.length / 2;
  const ramp = (k: number, rampS: number): Signal => {
    // Sampling can outlast the ramp, and a ramp's last sample is often wild. The first goes too, to stay centred.
    const end = Math.min(segments[k].length, Math.round(rampS * waveform.sampleRateHz)) - 1;
    const [i, q] = [k, ramps + k].map((at) => fromCodes(segments[at].slice(1, end), ADC_BITS));
    return { i, q };
  };
  const up = ramp(0, waveform.rampS);
  if (ramps === 1) return { ...single(waveform.bandwidthHz > 0 ? 'sawtooth' : 'cw', up), waveform };
  const down = ramp(1, waveform.rampS);
  const rampS = FAST_SHARE * waveform.rampS;
  const second = ramps === 4 ? { rampS, up: ramp(2, rampS), down: ramp(3, rampS) } : undefined;
  return { up, down, second, waveform, clipped: isClipped(up, down) };
}
