import { BeatnoteError } from '../../../model/errors.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';
import { type Config, MODE_CODES, RAW, type UradMode } from './protocol.js';
import { CW_SAMPLE_RATE_HZ, MAX_SAMPLES, MIN_SAMPLES, rampTimeS, SAMPLE_RATE_HZ } from './timing.js';

const BASE_HZ = 24e9;
/** Above the base. */
const [LOWEST_MHZ, HIGHEST_MHZ, LEAST_BANDWIDTH_MHZ] = [5, 245, 50];
const MOST_CW_SPEED_MPS = 75;
/** Ramp times come in coarse steps, so a request may miss the limits by this much. */
const RAMP_SLACK = 1.02;

export function waveformOfConfig({ mode, startMhz, bandwidthMhz, samples }: Config): Waveform {
  const startHz = BASE_HZ + 1e6 * startMhz;
  if (mode === MODE_CODES.cw) {
    return { carrierHz: startHz, bandwidthHz: 0, rampS: samples / CW_SAMPLE_RATE_HZ, sampleRateHz: CW_SAMPLE_RATE_HZ };
  }
  const bandwidthHz = 1e6 * bandwidthMhz;
  return { carrierHz: startHz + bandwidthHz / 2, bandwidthHz, rampS: rampTimeS(samples), sampleRateHz: SAMPLE_RATE_HZ };
}

/** The nearest legal configuration, or a refusal with the module's limits. */
export function planConfig(mode: UradMode, request: Partial<Waveform>): Config {
  const { carrierHz = 24.125e9, bandwidthHz = 240e6, rampS, sampleRateHz } = request;
  const refuse = (why: string): BeatnoteError => new BeatnoteError('setting', `a uRAD ${why}`);
  const isCw = mode === 'cw';
  const sweptMhz = isCw ? 0 : Math.round(bandwidthHz / 1e6);
  const startMhz = Math.round((carrierHz - BASE_HZ) / 1e6 - sweptMhz / 2);
  if (startMhz < LOWEST_MHZ || startMhz + sweptMhz > HIGHEST_MHZ || (!isCw && sweptMhz < LEAST_BANDWIDTH_MHZ)) {
    const asked = `${sweptMhz} MHz around ${formatSi(carrierHz, 'Hz')}`;
    throw refuse(`sweeps 50 to 240 MHz within 24.005 to 24.245 GHz, not ${asked}; change --bandwidth or --carrier`);
  }
  const ownRateHz = isCw ? CW_SAMPLE_RATE_HZ : SAMPLE_RATE_HZ;
  if (sampleRateHz && sampleRateHz !== ownRateHz) {
    throw refuse(`samples at ${formatSi(ownRateHz, 'S/s')} only; leave out --sample-rate`);
  }

  const timeOf = (samples: number): number => (isCw ? samples / ownRateHz : rampTimeS(samples));
  const [leastS, mostS] = [timeOf(MIN_SAMPLES), timeOf(MAX_SAMPLES)];
  if (rampS && (rampS * RAMP_SLACK < leastS || rampS > mostS * RAMP_SLACK)) {
    throw refuse(
      `ramps in ${formatSi(leastS, 's', 3)} to ${formatSi(mostS, 's')}, not ${formatSi(rampS, 's')}; change --ramp`,
    );
  }
  // Several counts share one ramp time. The best is the one whose samples last as long as the ramp.
  const missOf = (samples: number): number =>
    100 * Math.abs(timeOf(samples) - (rampS ?? mostS)) + Math.abs(samples / ownRateHz - timeOf(samples));
  let samples = MAX_SAMPLES;
  for (let n = MIN_SAMPLES; n < MAX_SAMPLES; n++) if (missOf(n) < missOf(samples)) samples = n;

  const forCw = isCw && { bandwidthMhz: HIGHEST_MHZ - startMhz, mostRange: MOST_CW_SPEED_MPS };
  return { ...RAW, mode: MODE_CODES[mode], startMhz, bandwidthMhz: sweptMhz, samples, ...forCw };
}
