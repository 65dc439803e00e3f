import { BeatnoteError } from '../../../model/errors.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';
import type { OpsModel } from './replies.js';

export const BUFFER_SAMPLES = 512;
/** Of the sensor's own FFT, which its reported resolution includes. It is the default, and the one that every model lists. */
export const PADDING = 2;
/** Neither can be read back, so these are the documented defaults. */
export const COMBO_START_HZ = 24.015e9;
const DOPPLER_CARRIERS_HZ = { 'OPS243-A': 24.125e9, 'OPS243-C': 24.005e9 } as const;

/** An earlier owner may have saved anything: units to SI, JSON on, no hex, spectra, reports or pauses. */
const COMMON = ['OJ', 'Ob', 'UM', 'uM', 'Os', 'od', 'Of', 'of', 'Or', 'or', 'BV', 'W0'];

export interface OpsPlan {
  readonly commands: string[];
  /** An OPS243-C's band has yet to be read back. */
  readonly waveform: Waveform;
}

const refuse = (model: OpsModel, why: string): BeatnoteError => new BeatnoteError('setting', `an ${model} ${why}`);

export function planRanging(model: OpsModel, request: Partial<Waveform>): OpsPlan {
  const askedHz = request.sampleRateHz ?? BUFFER_SAMPLES / (request.rampS ?? 0.0016);
  const rateKhz = Math.round(askedHz / 1e3);
  const rampS = BUFFER_SAMPLES / (1e3 * rateKhz);
  if (!(rampS >= 0.001 && rampS <= 0.003) || Math.abs((request.rampS ?? rampS) / rampS - 1) > 0.01) {
    throw refuse(
      model,
      `ramps in 1 to 3 ms, taking ${BUFFER_SAMPLES} samples; change --ramp, and leave out --sample-rate`,
    );
  }
  // Setting the buffer changes the rate, so it goes first.
  const commands = [...COMMON, 's<', `s=${rateKhz}`, `x${PADDING}`, 'oR'];
  const timing = { rampS, sampleRateHz: 1e3 * rateKhz };
  if (model === 'OPS243-C')
    return { commands: ['GD', ...commands], waveform: { ...timing, carrierHz: 0, bandwidthHz: 0 } };

  // Its own default of 990 MHz would leave the band.
  const { carrierHz = 24.125e9, bandwidthHz = 240e6 } = request;
  const [bandwidthMhz, startMhz] = [bandwidthHz, carrierHz - bandwidthHz / 2].map((hz) => Math.round(hz / 1e6));
  if (bandwidthMhz < 100 || bandwidthMhz > 1000 || startMhz < 24_000 || startMhz + bandwidthMhz > 25_000) {
    const asked = `${bandwidthMhz} MHz around ${formatSi(carrierHz, 'Hz')}`;
    throw refuse(model, `sweeps 100 to 1000 MHz within 24 to 25 GHz, not ${asked}; change --bandwidth or --carrier`);
  }
  return {
    // The narrowest sweep fits any start, so no step on the way is illegal. Sources differ on which switch is its raw output.
    commands: ['t=100', `t>${startMhz / 1e3}`, `t=${bandwidthMhz}`, ...commands, 'OR'],
    waveform: { ...timing, carrierHz: 1e6 * (startMhz + bandwidthMhz / 2), bandwidthHz: 1e6 * bandwidthMhz },
  };
}

export function planDoppler(model: keyof typeof DOPPLER_CARRIERS_HZ, request: Partial<Waveform>): OpsPlan {
  const rateKhz = Math.round((request.sampleRateHz ?? 10_000) / 1e3);
  if (rateKhz < 1 || rateKhz > 100) throw refuse(model, 'samples Doppler at 1 to 100 kS/s; change --sample-rate');
  const carrierHz = DOPPLER_CARRIERS_HZ[model];
  if (request.bandwidthHz || request.rampS || (request.carrierHz ?? carrierHz) !== carrierHz) {
    throw refuse(model, `holds ${formatSi(carrierHz, 'Hz')} for Doppler; leave out --carrier, --bandwidth and --ramp`);
  }
  return {
    commands: ['GS', ...COMMON, 'S<', `S=${rateKhz}`, 'OR'],
    waveform: { carrierHz, bandwidthHz: 0, rampS: BUFFER_SAMPLES / (1e3 * rateKhz), sampleRateHz: 1e3 * rateKhz },
  };
}
