import type { RangeProfile } from '../model/frame.js';
import { toDb } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';
import { hzPerMetre } from '../physics/fmcw.js';
import type { Ramps } from './ramps.js';
import { LEAST_POWER } from './tone.js';
import type { View } from './view.js';

/** Two points to a resolution cell, out to the Nyquist frequency. */
export function profileOf(views: Ramps<View>, waveform: Waveform, offsetM: number): RangeProfile {
  const stepHz = 0.5 / waveform.rampS;
  const zeroHz = offsetM * hzPerMetre(waveform);
  const points = Math.max(1, Math.round((waveform.sampleRateHz / 2 - zeroHz) / stepHz));
  const levels = (view: View, sign: number): Float32Array =>
    new Float32Array(points).map((_, k) => toDb(view.powerAt(sign * (zeroHz + k * stepHz)) + LEAST_POWER));
  return { stepM: stepHz / hzPerMetre(waveform), upDb: levels(views.up, 1), downDb: levels(views.down, -1) };
}
