import { Ability, type Identity, type Limits, Mode, type Settings } from '../../../../firmware-protocol/messages.js';
import { AdvisedError, change } from '../../../config/advice.js';
import type { Controls, SourceOptions } from '../../../config/options.js';
import { type BeatnoteError, usageError } from '../../../model/errors.js';
import type { Advice } from '../../../model/notice.js';
import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import { printable } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';
import type { Band } from '../../band.js';
import { checkMode } from '../../modes.js';
import { planTuning, usableTuning } from './tuning.js';

const WATCHDOG_MS = 2000;
const LARGEST_U32 = 2 ** 32 - 1;

/** For 0, 1 and 2 channels. */
const SAMPLINGS = [
  { ability: Ability.rampOnly, name: 'sweep only', refusal: 'cannot sweep without sampling; use it as the source' },
  { ability: Ability.real, name: 'one real channel', refusal: 'cannot send real samples; check --channels' },
  { ability: Ability.iq, name: 'I/Q', refusal: 'cannot send I/Q samples; check --channels' },
] as const;

const SHAPES = {
  fmcw: { mode: Mode.triangle, ability: Ability.triangle },
  sawtooth: { mode: Mode.sawtooth, ability: Ability.sawtooth },
  cw: { mode: Mode.cw, ability: Ability.cw },
} as const;

type NativeMode = keyof typeof SHAPES;

export interface Request extends SourceOptions {
  /** Something else captures the beat. */
  readonly rampOnly?: boolean;
}

export interface Plan {
  readonly settings: Settings;
  /** To be written first. */
  readonly pllWords?: number[];
}

type Refuse = (why: string, ...advice: Advice[]) => BeatnoteError;

export function waveformOfSettings(settings: Settings, { clockHz }: Limits): Waveform {
  return {
    carrierHz: settings.carrierKhz * 1e3,
    bandwidthHz: settings.bandwidthHz,
    rampS: (settings.rampSamples * settings.sampleTicks) / clockHz,
    sampleRateHz: clockHz / settings.sampleTicks,
  };
}

export function controlsOf({ limits, settings }: Identity): Controls & { readonly modes: readonly NativeMode[] } {
  const modes = (Object.keys(SHAPES) as NativeMode[]).filter((mode) => limits.abilities & SHAPES[mode].ability);
  const mode = modes.find((name) => SHAPES[name].mode === settings.mode) ?? 'fmcw';
  return { mode, modes, adjustable: mode === 'cw' ? ['carrierHz'] : ['carrierHz', 'bandwidthHz', 'rampS'] };
}

export function describeSampling({ channels }: Settings): string {
  return SAMPLINGS[channels]?.name ?? `${channels} channels`;
}

export function isSameTiming(a: Settings, b: Settings): boolean {
  return a.sampleTicks * a.rampSamples === b.sampleTicks * b.rampSamples;
}

/** Whether sweeps taken with these settings can be solved. */
export function isSolvable(settings: Settings, limits: Limits, rampOnly = false): boolean {
  const { mode, channels, carrierKhz, bandwidthHz, sampleTicks, rampSamples } = settings;
  return (
    (mode === Mode.cw ? bandwidthHz === 0 : mode < Mode.cw && bandwidthHz > 0) &&
    (rampOnly ? channels === 0 : [1, 2].includes(channels) && limits.adcBits > 0) &&
    rampSamples >= MIN_RAMP_SAMPLES &&
    [carrierKhz, sampleTicks, limits.clockHz].every((value) => value > 0)
  );
}

/** Turns a request into the next settings, keeping what it leaves unsaid, or refuses it with the device's limits. */
export function planSettings(identity: Identity, request: Request): Plan {
  const { name, limits, settings } = identity;
  const refuse: Refuse = (why, ...advice) => new AdvisedError('setting', `${printable(name)} ${why}`, ...advice);
  const { modes } = controlsOf(identity);
  if (modes.length === 0) throw refuse('cannot sweep; use another device');
  const { mode } = SHAPES[checkMode(printable(name), request, modes)];
  const tuning = usableTuning(printable(name), limits, request.tuning);

  const channels = channelCount(request) ?? (settings.channels || (limits.abilities & Ability.real ? 1 : 2));
  if (!(limits.abilities & SAMPLINGS[channels].ability)) throw refuse(SAMPLINGS[channels].refusal);

  const current = waveformOfSettings(settings, limits);
  const band = {
    carrierHz: request.carrierHz ?? current.carrierHz,
    bandwidthHz: mode === Mode.cw ? 0 : (request.bandwidthHz ?? current.bandwidthHz),
  };
  if (!band.carrierHz || (!band.bandwidthHz && mode !== Mode.cw)) {
    throw refuse('does not know its own frequencies; give --carrier and --bandwidth');
  }
  checkReach(band, limits, refuse);

  const rampS = request.rampS ?? current.rampS;
  const sampleTicks = planTicks({ ...settings, channels }, limits, { ...request, rampS }, refuse);
  const rampSamples = planRampSamples(rampS, limits.clockHz / sampleTicks, limits, refuse);
  const tuned = planTuning({ ...band, rampS: (rampSamples * sampleTicks) / limits.clockHz }, limits, tuning);
  return {
    pllWords: tuned.pllWords,
    settings: {
      ...tuned.settings,
      generation: (settings.generation % 255) + 1,
      mode,
      channels,
      sampleTicks,
      rampSamples,
      watchdogMs: WATCHDOG_MS,
    },
  };
}

function channelCount({ channels, rampOnly }: Request): number | undefined {
  if (rampOnly) return 0;
  if (!channels) return undefined;
  const roles = channels.join(',');
  if (roles === 'beat' || roles === 'i,q') return channels.length;
  throw usageError(`a native device sends "beat" or "i,q", not "${roles}"; change --channels`);
}

function checkReach({ carrierHz, bandwidthHz }: Band, limits: Limits, refuse: Refuse): void {
  const [lowHz, highHz] = [carrierHz - bandwidthHz / 2, carrierHz + bandwidthHz / 2];
  const [minHz, maxHz] = [limits.minFrequencyKhz * 1e3, (limits.maxFrequencyKhz || LARGEST_U32) * 1e3];
  if (lowHz >= minHz && highHz <= maxHz && bandwidthHz <= LARGEST_U32) return;
  throw refuse(
    `cannot sweep ${span(lowHz, highHz, 'Hz')}: it covers ${span(minHz, maxHz, 'Hz')}`,
    change('change', 'bandwidthHz'),
    change('change', 'carrierHz'),
  );
}

function planTicks(
  { channels, sampleTicks }: Settings,
  { clockHz, minWordTicks, maxSampleTicks, maxRampSamples }: Limits,
  { sampleRateHz, rampS }: Request & { rampS: number },
  refuse: Refuse,
): number {
  // With nothing to sample, the finest steps make the smoothest ramp.
  if (channels === 0) return Math.max(minWordTicks, Math.ceil((rampS * clockHz) / maxRampSamples));
  const minTicks = minWordTicks * channels;
  const ticks = sampleRateHz ? Math.round(clockHz / sampleRateHz) : Math.max(sampleTicks, minTicks);
  if (ticks >= minTicks && ticks <= maxSampleTicks) return ticks;
  const rates = span(clockHz / maxSampleTicks, clockHz / minTicks, 'S/s');
  throw refuse(
    `cannot sample at ${formatSi(sampleRateHz ?? clockHz / ticks, 'S/s')}: it does ${rates}; change --sample-rate`,
  );
}

function planRampSamples(rampS: number, sampleRateHz: number, limits: Limits, refuse: Refuse): number {
  const samples = Math.round(rampS * sampleRateHz);
  const least = Math.max(limits.minRampSamples, MIN_RAMP_SAMPLES);
  if (samples >= least && samples <= limits.maxRampSamples) return samples;
  const ramps = span(least / sampleRateHz, limits.maxRampSamples / sampleRateHz, 's');
  throw refuse(
    `cannot ramp in ${formatSi(rampS, 's')}: at ${formatSi(sampleRateHz, 'S/s')} it does ${ramps}`,
    change('change', 'rampS'),
    change('change', 'sampleRateHz'),
  );
}

function span(low: number, high: number, unit: string): string {
  return `${formatSi(low, unit)} to ${formatSi(high, unit)}`;
}
