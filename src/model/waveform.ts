import { formatSi } from './units.js';

/** The transmitted triangle. */
export interface Triangle {
  /** The centre of the sweep. */
  readonly carrierHz: number;
  readonly bandwidthHz: number;
  /** One slope: half a triangle. */
  readonly rampS: number;
}

/** The settings that a sweep was really taken with. */
export interface Waveform extends Triangle {
  readonly sampleRateHz: number;
}

export function describeTriangle({ carrierHz, bandwidthHz, rampS }: Triangle): string {
  if (bandwidthHz === 0) return `${formatSi(carrierHz, 'Hz')} CW`;
  return `${formatSi(carrierHz, 'Hz')}, ${formatSi(bandwidthHz, 'Hz')} in ${formatSi(rampS, 's', 4)}`;
}

export function describeWaveform(waveform: Waveform, shape?: string): string {
  const pulses = `${formatSi(waveform.carrierHz, 'Hz')}, pulses of ${formatSi(1 / waveform.bandwidthHz, 's', 3)}`;
  const hops = `${formatSi(waveform.carrierHz, 'Hz')}, hopping by ${formatSi(waveform.bandwidthHz, 'Hz', 3)}`;
  return `${shape === 'pulsed' ? pulses : shape === 'fsk' ? hops : describeTriangle(waveform)}, ${formatSi(waveform.sampleRateHz, 'S/s', 3)}`;
}
