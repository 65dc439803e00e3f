import { Ability, type Limits, Mode, Refusal, type Settings, Tuning } from '../../firmware-protocol/messages.js';
import type { Scene } from '../scene/scene.js';

const CLOCK_HZ = 16_000_000;
const REACH_HZ = [23.5e9, 24.75e9];
const MIN_WATCHDOG_MS = 100;

/** The mock reaches beyond the 24 GHz band, as real oscillators do, or covers the scene's sweep where that lies elsewhere. */
export function limitsOf({ frontEnd, waveform: { carrierHz, bandwidthHz } }: Scene): Limits {
  const sweepHz = [carrierHz - bandwidthHz / 2, carrierHz + bandwidthHz / 2];
  const [lowHz, highHz] = sweepHz[0] >= REACH_HZ[0] && sweepHz[1] <= REACH_HZ[1] ? REACH_HZ : sweepHz;
  return {
    abilities:
      Ability.triangle |
      Ability.sawtooth |
      Ability.cw |
      Ability.deviceTuning |
      Ability.rampOnly |
      Ability.real |
      (frontEnd.iq ? Ability.iq : 0),
    adcBits: frontEnd.adcBits,
    dacBits: 0,
    clockHz: CLOCK_HZ,
    minWordTicks: 40,
    maxSampleTicks: 16_000,
    minRampSamples: 32,
    maxRampSamples: 8192,
    minFrequencyKhz: Math.floor(lowHz / 1e3),
    maxFrequencyKhz: Math.ceil(highHz / 1e3),
  };
}

export function defaultSettings({ frontEnd, waveform }: Scene): Settings {
  const sampleTicks = Math.round(CLOCK_HZ / waveform.sampleRateHz);
  return {
    generation: 0,
    mode: Mode.triangle,
    channels: frontEnd.iq ? 2 : 1,
    tuning: Tuning.device,
    carrierKhz: Math.round(waveform.carrierHz / 1e3),
    bandwidthHz: Math.round(waveform.bandwidthHz),
    sampleTicks,
    rampSamples: Math.round((waveform.rampS * CLOCK_HZ) / sampleTicks),
    lowCode: 0,
    highCode: 0,
    parkCode: 0,
    watchdogMs: 2000,
  };
}

/** Why the mock cannot take these settings, if it cannot. */
export function refusalOf(settings: Settings, limits: Limits): number | undefined {
  const { mode, tuning, channels, carrierKhz, bandwidthHz, sampleTicks, rampSamples, watchdogMs } = settings;
  const sampling = [Ability.rampOnly, Ability.real, Ability.iq][channels];
  if (mode > Mode.cw || tuning !== Tuning.device || !(limits.abilities & sampling)) return Refusal.unsupported;

  const within =
    carrierKhz - bandwidthHz / 2e3 >= limits.minFrequencyKhz &&
    carrierKhz + bandwidthHz / 2e3 <= limits.maxFrequencyKhz &&
    sampleTicks >= limits.minWordTicks * Math.max(1, channels) &&
    sampleTicks <= limits.maxSampleTicks &&
    rampSamples >= limits.minRampSamples &&
    rampSamples <= limits.maxRampSamples &&
    watchdogMs >= MIN_WATCHDOG_MS;
  return within ? undefined : Refusal.outOfRange;
}
