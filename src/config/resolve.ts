import { closest } from 'fastest-levenshtein';
import { usageError } from '../model/errors.js';
import { warning } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import type { NumberValue, SourceFacts } from './option-table.js';
import { flagOf, OPTION_KEYS, OPTIONS } from './option-table.js';
import type { RadarOptions } from './options.js';
import { overlaid } from './options.js';

/** The options laid over their profile, and checked. */
export async function resolveOptions(given: RadarOptions): Promise<RadarOptions> {
  checkKeys(given);
  // Loaded on demand, since its TOML and schema libraries would slow every other start.
  const saved = given.profile === undefined ? {} : (await import('./profile.js')).loadProfile(given.profile);
  const options = overlaid<RadarOptions>(saved, given);
  checkOptions(options);
  return options;
}

/** A misspelt option from a program would otherwise be ignored in silence. */
function checkKeys(options: RadarOptions): void {
  const known = [...OPTION_KEYS, 'signal', 'onNotice', 'tuning', 'batchS', 'distanceErrorM'];
  for (const key of Object.keys(options).filter((one) => !known.includes(one))) {
    const message = `there is no option ${key}, so it is ignored; did you mean ${closest(key, known)}?`;
    if (options.onNotice) options.onNotice(warning('option', message));
    else process.emitWarning(message, 'BeatnoteWarning');
  }
}

/** Refuses what no source could honour, before anything is opened. */
export function checkOptions(options: RadarOptions): void {
  for (const key of OPTION_KEYS) {
    const [given, { value }] = [options[key], OPTIONS[key]];
    if (given === undefined) continue;
    if (value.type === 'number') checkNumber(key, given, value);
    const isText = value.type === 'text' || value.type === 'name';
    if (isText && typeof given !== 'string' && !(given === false && OPTIONS[key].negatable))
      throw usageError(`${key} must be text, not ${JSON.stringify(given)}`);
    if (value.type === 'choice') checkChoice(key, given, value.choices);
    if (value.type === 'choices')
      for (const item of [given].flat()) checkChoice(`an item of ${key}`, item, value.choices);
  }

  const { carrierHz = Infinity, bandwidthHz = 0, minRangeM = 0, maxRangeM = Infinity } = options;
  if (bandwidthHz >= carrierHz) {
    const sweep = `a bandwidth of ${formatSi(bandwidthHz, 'Hz')} around a carrier of ${formatSi(carrierHz, 'Hz')}`;
    throw usageError(`${sweep} is impossible; check their units`);
  }
  const { minSpeedMps = 0, maxSpeedMps = Infinity } = options;
  if (minSpeedMps >= maxSpeedMps) throw usageError('--min-speed is not under --max-speed; swap them');
  if (minRangeM >= maxRangeM) {
    throw usageError(`the least range, ${minRangeM} m, is not under the greatest, ${maxRangeM} m; swap them`);
  }
}

/** Names each option that cannot work on captures of this kind, with the reason and what to do. */
export function inapplicableOptions(options: RadarOptions, kind: Capture['kind']): string[] {
  return OPTION_KEYS.flatMap((key) => {
    const why = options[key] !== undefined && OPTIONS[key].cannotApply?.(kind, options[key]);
    return why ? `${flagOf(key)} cannot apply, since ${why}; leave it out` : [];
  });
}

/** Names each option that a source makes no use of. A script may pass it to several sources, so this is no error. */
export function unusedOptions(options: RadarOptions, name: string, source: SourceFacts): string[] {
  return OPTION_KEYS.flatMap((key) => {
    const isGiven = key === 'reconnect' ? options.reconnect === false : (options[key] ?? false) !== false;
    const why = isGiven && OPTIONS[key].unusedBy?.(source);
    return why ? `${name} ignores ${flagOf(key)}, since ${why}; leave it out` : [];
  });
}

function checkNumber(key: string, given: unknown, { noun, least, most, unit = '', whole }: NumberValue): void {
  if (typeof given !== 'number' || Number.isNaN(given)) throw usageError(`${key} must be a number, not "${given}"`);
  if (whole && !Number.isInteger(given)) throw usageError(`${key} must be a whole number, not ${given}`);
  if (given >= least && given <= most) return;
  const show = (amount: number): string => (unit && Number.isFinite(amount) ? formatSi(amount, unit) : `${amount}`);
  const allowed = most < Infinity ? `from ${show(least)} to ${show(most)}` : `at least ${show(least)}`;
  throw usageError(`a ${noun} of ${show(given)} is impossible: it must be ${allowed}${unit && '; check the unit'}`);
}

function checkChoice(name: string, given: unknown, choices: readonly string[]): void {
  if (!choices.some((choice) => choice === given))
    throw usageError(`${name} cannot be "${given}"; use one of ${choices.join(', ')}`);
}
