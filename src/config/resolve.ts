import { BeatnoteError } from '../model/errors.js';
import type { Notify } from '../model/notice.js';
import {
  CHANNEL_ROLES,
  MODES,
  overlaid,
  REGIONS,
  type SearchOptions,
  type SourceOptions,
  SYNC_LEVELS,
  TARGET_KINDS,
} from './options.js';
import { RAW_NAMES } from '../model/sample-type.js';
import { formatSi } from '../model/units.js';

export interface RadarOptions extends SourceOptions, SearchOptions {
  /** The path of a file written by `beatnote calibrate`. False leaves out a recording's or a profile's. */
  readonly calibration?: string | false;
  /** What goes wrong with the mock, such as `flip` or `unplug:30s`. */
  readonly faults?: readonly string[];
  /** Saved options: a supplied profile's name, or a TOML file. Those given here win. */
  readonly profile?: string;
  /** The pace of a file (default `Infinity`) or of the mock (default 1), in multiples of real time. */
  readonly speed?: number;
  /** Aborting makes `openRadar` reject, or ends the loop over a radar that is open. */
  readonly signal?: AbortSignal;
  /** Hears every note and warning. By default, the first warning of each kind goes to `process.emitWarning`. */
  readonly onNotice?: Notify;
}

type NumberKey = {
  [K in keyof RadarOptions]-?: RadarOptions[K] extends number | undefined ? K : never;
}[keyof RadarOptions];

/** Far wider than any radar. They catch a forgotten unit, as in `--carrier 24.125`. */
const BOUNDS: Record<NumberKey, readonly [name: string, least: number, most: number, unit: string]> = {
  carrierHz: ['carrier', 1e6, 1e12, 'Hz'],
  bandwidthHz: ['bandwidth', 1e4, 1e11, 'Hz'],
  rampS: ['ramp time', 1e-6, 0.9, 's'],
  sampleRateHz: ['sample rate', 500, 1e9, 'S/s'],
  toneHz: ['tone', -1e8, 1e8, 'Hz'],
  receiverGain: ['receiver gain', 0.5, 1.3e7, ''],
  prfHz: ['repetition frequency', 1, 1e7, 'Hz'],
  pulseWidthS: ['pulse width', 1e-9, 0.1, 's'],
  scanRadPerS: ['rate of turn', -60, 60, 'rad/s'],
  angleRad: ['viewing angle', -1.55, 1.55, 'rad'],
  baudRate: ['baud rate', 50, 1e8, 'Bd'],
  minRangeM: ['least range', 0, Infinity, 'm'],
  maxRangeM: ['greatest range', 1e-3, Infinity, 'm'],
  maxSpeedMps: ['greatest speed', 1e-3, Infinity, 'm/s'],
  durationS: ['duration', 1e-6, Infinity, 's'],
  speed: ['pace', 1e-3, Infinity, ''],
  falseAlarmRate: ['false-alarm rate', 1e-15, 0.1, ''],
};

const refuse = (message: string): BeatnoteError => new BeatnoteError('usage', message);

/** The options laid over their profile, and checked. */
export async function resolveOptions(given: RadarOptions): Promise<RadarOptions> {
  // Loaded on demand, since its TOML and schema libraries would slow every other start.
  const saved = given.profile === undefined ? {} : (await import('./profile.js')).loadProfile(given.profile);
  const options = overlaid<RadarOptions>(saved, given);
  checkOptions(options);
  return options;
}

/** Refuses what no source could honour, before anything is opened. */
export function checkOptions(options: RadarOptions): void {
  for (const [key, [name, least, most, unit]] of Object.entries(BOUNDS)) {
    const value = options[key as NumberKey];
    if (value === undefined) continue;
    if (typeof value !== 'number' || Number.isNaN(value)) throw refuse(`${key} must be a number, not "${value}"`);
    if (value >= least && value <= most) continue;
    const show = (amount: number): string => (unit && Number.isFinite(amount) ? formatSi(amount, unit) : `${amount}`);
    const allowed = most < Infinity ? `from ${show(least)} to ${show(most)}` : `at least ${show(least)}`;
    throw refuse(`a ${name} of ${show(value)} is impossible: it must be ${allowed}${unit && '; check the unit'}`);
  }

  checkChoice('targets', options.targets, TARGET_KINDS);
  checkChoice('mode', options.mode, MODES);
  checkChoice('raw', options.raw, RAW_NAMES);
  checkChoice('region', options.region, REGIONS);
  checkChoice('upWhen', options.upWhen, SYNC_LEVELS);
  for (const role of options.channels ?? []) checkChoice('a channel', role, CHANNEL_ROLES);

  const { carrierHz = Infinity, bandwidthHz = 0, minRangeM = 0, maxRangeM = Infinity } = options;
  if (bandwidthHz >= carrierHz) {
    const sweep = `a bandwidth of ${formatSi(bandwidthHz, 'Hz')} around a carrier of ${formatSi(carrierHz, 'Hz')}`;
    throw refuse(`${sweep} is impossible; check their units`);
  }
  if (minRangeM >= maxRangeM) {
    throw refuse(`the least range, ${minRangeM} m, is not under the greatest, ${maxRangeM} m; swap them`);
  }
}

function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value)) {
    throw refuse(`${name} cannot be "${value}"; use one of ${choices.join(', ')}`);
  }
}
