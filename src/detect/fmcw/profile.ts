import type { Measurement } from '../../model/detection.js';
import type { RangeProfile } from '../../model/frame.js';
import type { Ramp, Ramps } from '../../model/ramps.js';
import type { FmcwSweep } from '../../model/sweep.js';
import { toDb } from '../../model/units.js';
import { hzPerMetre } from '../../physics/fmcw.js';
import { LEAST_POWER } from './tone.js';
import type { View } from './view.js';

const SIGNS: Ramps<number> = { up: 1, down: -1 };

/** Two points to a resolution cell, out to the Nyquist frequency. */
export function profileOf(
  views: Ramps<View>,
  measurements: readonly Measurement[],
  { waveform, kind, up }: FmcwSweep,
  offsetM: number,
): RangeProfile {
  const metreHz = hzPerMetre(waveform);
  const stepM = 0.5 / waveform.rampS / metreHz;
  const points = Math.max(1, Math.round((waveform.sampleRateHz / 2 / metreHz - offsetM) / stepM));
  const hzAt = (rangeM: number, ramp: Ramp): number => SIGNS[ramp] * (rangeM + offsetM) * metreHz;
  const rangeAt = (hz: number, ramp: Ramp): number => (up.q ? SIGNS[ramp] * hz : Math.abs(hz)) / metreHz - offsetM;
  const levels = (ramp: Ramp): Float32Array =>
    new Float32Array(points).map((_, k) => toDb(views[ramp].powerAt(hzAt(k * stepM, ramp)) + LEAST_POWER));
  return {
    stepM,
    upDb: levels('up'),
    downDb: kind === 'sawtooth' ? undefined : levels('down'),
    thresholdDb: (rangeM, ramp): number => toDb(views[ramp].thresholdAt(hzAt(rangeM, ramp)) + LEAST_POWER),
    peaks: measurements.map(({ upHz = 0, downHz }) => ({
      upM: rangeAt(upHz, 'up'),
      downM: downHz === undefined ? undefined : rangeAt(downHz, 'down'),
    })),
  };
}
