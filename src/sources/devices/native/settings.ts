import { Ability, type Identity, type Limits, Mode, type Settings } from '../../../../firmware-protocol/messages.js';
import { BeatnoteError } from '../../../model/errors.js';
import type { SourceOptions } from '../../../model/options.js';
import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import { printable } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';

const WATCHDOG_MS = 2000;
const LARGEST_U32 = 2 ** 32 - 1;

export function waveformOf(settings: Settings, { clockHz }: Limits): Waveform {
  return {
    carrierHz: settings.carrierKhz * 1e3,
    bandwidthHz: settings.bandwidthHz,
    rampS: (settings.rampSamples * settings.sampleTicks) / clockHz,
    sampleRateHz: clockHz / settings.sampleTicks,
  };
}

/** Whether sweeps taken with these settings can be solved. */
export function isSolvable(settings: Settings, limits: Limits): boolean {
  const positive = [settings.carrierKhz, settings.bandwidthHz, settings.sampleTicks, limits.clockHz, limits.adcBits];
  return (
    settings.mode === Mode.triangle &&
    [1, 2].includes(settings.channels) &&
    settings.rampSamples >= MIN_RAMP_SAMPLES &&
    positive.every((value) => value > 0)
  );
}

/** Turns a request into the next settings, keeping what it leaves unsaid, or refuses it with the device's limits. */
export function planSettings({ name, limits, settings }: Identity, request: SourceOptions): Settings {
  const refuse = (why: string): BeatnoteError => new BeatnoteError('setting', `${printable(name)} ${why}`);
  if (!(limits.abilities & Ability.triangle)) throw refuse('cannot sweep a triangle; use another device');

  const channels = channelCount(request) ?? (settings.channels || (limits.abilities & Ability.iq ? 2 : 1));
  if (!(limits.abilities & (channels === 2 ? Ability.iq : Ability.real))) {
    throw refuse(`cannot send ${channels === 2 ? 'I/Q' : 'real'} samples; check --channels`);
  }

  const current = waveformOf(settings, limits);
  const carrierHz = request.carrierHz ?? current.carrierHz;
  const bandwidthHz = request.bandwidthHz ?? current.bandwidthHz;
  if (!carrierHz || !bandwidthHz) throw refuse('does not know its own frequencies; give --carrier and --bandwidth');

  const [lowHz, highHz] = [carrierHz - bandwidthHz / 2, carrierHz + bandwidthHz / 2];
  const [minHz, maxHz] = [limits.minFrequencyKhz * 1e3, (limits.maxFrequencyKhz || LARGEST_U32) * 1e3];
  if (lowHz < minHz || highHz > maxHz || bandwidthHz > LARGEST_U32) {
    throw refuse(
      `cannot sweep ${span(lowHz, highHz, 'Hz')}: it covers ${span(minHz, maxHz, 'Hz')}; change --bandwidth or --carrier`,
    );
  }

  const minTicks = limits.minWordTicks * channels;
  const sampleTicks = request.sampleRateHz
    ? Math.round(limits.clockHz / request.sampleRateHz)
    : Math.max(settings.sampleTicks, minTicks);
  const sampleRateHz = limits.clockHz / sampleTicks;
  if (sampleTicks < minTicks || sampleTicks > limits.maxSampleTicks) {
    const rates = span(limits.clockHz / limits.maxSampleTicks, limits.clockHz / minTicks, 'S/s');
    throw refuse(
      `cannot sample at ${formatSi(request.sampleRateHz ?? sampleRateHz, 'S/s')}: it does ${rates}; change --sample-rate`,
    );
  }

  const rampS = request.rampS ?? current.rampS;
  const rampSamples = Math.round(rampS * sampleRateHz);
  const minSamples = Math.max(limits.minRampSamples, MIN_RAMP_SAMPLES);
  if (!(rampSamples >= minSamples && rampSamples <= limits.maxRampSamples)) {
    const ramps = span(minSamples / sampleRateHz, limits.maxRampSamples / sampleRateHz, 's');
    throw refuse(
      `cannot ramp in ${formatSi(rampS, 's')}: at ${formatSi(sampleRateHz, 'S/s')} it does ${ramps}; change --ramp or --sample-rate`,
    );
  }

  return {
    ...settings,
    generation: (settings.generation % 255) + 1,
    mode: Mode.triangle,
    channels,
    carrierKhz: Math.round(carrierHz / 1e3),
    bandwidthHz: Math.round(bandwidthHz),
    sampleTicks,
    rampSamples,
    watchdogMs: WATCHDOG_MS,
  };
}

function channelCount({ channels }: SourceOptions): number | undefined {
  if (!channels) return undefined;
  const roles = channels.join(',');
  if (roles === 'beat' || roles === 'i,q') return channels.length;
  throw new BeatnoteError('usage', `a native device sends "beat" or "i,q", not "${roles}"; change --channels`);
}

function span(low: number, high: number, unit: string): string {
  return `${formatSi(low, unit)} to ${formatSi(high, unit)}`;
}
