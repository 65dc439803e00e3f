import { turn } from '../dsp/phasor.js';
import { resample } from '../dsp/resample.js';
import type { Iq, Signal } from '../model/signal.js';
import { mapSignal } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { MAX_RAMP_SAMPLES, mapSweep } from '../model/sweep.js';
import { greatestRangeM } from '../physics/fmcw.js';

/** Of the sample rate. The last of it stays negative, since leakage spreads to both sides of zero. */
const MOST_BEAT_SHARE = 0.97;

/**
 * I and Q hold a band as wide as the sample rate, which is usually read as half positive and half negative. Where the
 * greatest range asks for more, the band is taken to end at that range's beat, and the ramps are resampled at twice the
 * rate so that all of it is positive. Any other sweep is given back as it is.
 */
export function withUpperBeats(sweep: FmcwSweep, maxRangeM = 0): FmcwSweep {
  const { waveform, up } = sweep;
  const usualM = greatestRangeM(waveform);
  if (!up.q || maxRangeM <= usualM || maxRangeM === Infinity || 2 * up.i.length > MAX_RAMP_SAMPLES) return sweep;
  const topShare = Math.min(MOST_BEAT_SHARE, maxRangeM / usualM / 2);
  const doubled = mapSweep(sweep, (signal, ramp): Signal => {
    const centreRad = 2 * Math.PI * (topShare - 0.5) * (ramp === 0 ? 1 : -1);
    const centred = mapSignal(signal as Iq, (samples) => samples.slice());
    turn(centred, 0, -centreRad);
    const fine = mapSignal(centred, (samples) => resample(samples, -0.25, 0.5, 2 * samples.length));
    turn(fine, -0.25 * centreRad, centreRad / 2);
    return fine;
  });
  const reachM = Math.min(sweep.reachM ?? Infinity, 2 * topShare * usualM);
  return { ...doubled, waveform: { ...waveform, sampleRateHz: 2 * waveform.sampleRateHz }, reachM };
}
