import { type Command, Option } from 'commander';
import { CHANNEL_ROLES, MODES, REGIONS, SYNC_LEVELS, TARGET_KINDS } from '../model/options.js';
import { RAW_NAMES } from '../model/sample-type.js';
import type { RadarOptions } from '../pipeline/options.js';
import {
  baudOption,
  choice,
  faultOption,
  oneOf,
  parsed,
  positiveNumber,
  quantity,
  quantityIn,
  speedOption,
} from './parsers.js';

export const SOURCE_HELP =
  'mock, mock:SCENE, a serial port, tcp://HOST:PORT, iio://HOST, audio, audio:NAME, a file, or - for stdin';

/** Each flag, under the library option that it sets. */
type Flags = Partial<Record<keyof RadarOptions, Option>>;

const sourceFlags = (): Flags => ({
  profile: new Option('--profile <name|file>', 'saved options, from `beatnote list` or a TOML file'),
  device: parsed('--device <name>', 'the protocol or log layout: one from `beatnote list` (default native)', (text) =>
    text.toLowerCase(),
  ),
  baudRate: baudOption(),
  mode: choice('--mode <mode>', 'the waveform', MODES),
  carrierHz: quantity('--carrier <frequency>', 'the centre of the sweep, such as 24.125GHz', 'frequency'),
  bandwidthHz: quantity('--bandwidth <frequency>', 'the width of the sweep, such as 240MHz', 'frequency'),
  rampS: quantity('--ramp <time>', 'one slope, such as 5ms; measured where there is a sync', 'time'),
  sampleRateHz: quantity('--sample-rate <rate>', 'such as 20kHz', 'sample rate'),
  prfHz: quantity('--prf <frequency>', "how often pulses repeat, or a Position2Go's chirps", 'frequency'),
  pulseWidthS: quantity('--pulse-width <time>', "such as 2us (default: the sync's)", 'time'),
  scanRadPerS: quantityIn('rpm', '--scan-rate <rate>', 'of a turntable, such as 30rpm or 90deg/s', 'rate of turn'),
  channels: parsed('--channels <roles>', `each channel in order, from ${CHANNEL_ROLES.join(', ')}`, (text) =>
    text.split(',').map((role) => oneOf(role, CHANNEL_ROLES)),
  ),
  upWhen: choice('--up-when <level>', 'the sync on the up ramp', SYNC_LEVELS),
  swapIq: new Option('--swap-iq', 'exchange I and Q'),
  raw: choice('--raw <type>', 'of samples with no header', RAW_NAMES),
  dechirp: new Option('--dechirp', "the samples are an SDR's received chirp"),
  toneHz: quantity('--tone <frequency>', "where range zero lies in an SDR's beat", 'frequency'),
  receiverGain: quantityIn('dB', '--gain <gain>', "of an iio:// radio's receiver (default 30dB)", 'gain'),
  rampGenerator: new Option('--ramp-generator <source>', 'what sweeps while a sound card or SDR captures'),
  region: choice('--region <region>', 'whose band to keep to, in place of 24 to 24.25 GHz', REGIONS),
  allowOutOfBand: new Option('--allow-out-of-band', 'command a sweep outside that band'),
  reconnect: new Option('--no-reconnect', 'end with an error when the device is lost'),
  faults: faultOption(),
  durationS: quantity('--duration <time>', 'stop after this much signal', 'time'),
  speed: speedOption('the pace of a file (default max; 1 with --web) or the mock (default 1)'),
});

const searchFlags = (): Flags => ({
  calibration: new Option('--calibration <file>', 'from `beatnote calibrate`'),
  targets: choice('--targets <kind>', 'what to report', TARGET_KINDS),
  minRangeM: quantity('--min-range <length>', 'default: half a resolution cell', 'length'),
  maxRangeM: quantity('--max-range <length>', 'ignore what is farther', 'length'),
  maxSpeedMps: quantity('--max-speed <speed>', 'ignore what is faster, such as 50km/h', 'speed'),
  falseAlarmRate: parsed('--false-alarm-rate <chance>', 'for each bin and ramp (default 1e-4)', positiveNumber),
  angleRad: quantityIn('deg', '--angle <angle>', 'in CW, between the motion and the line of sight', 'angle'),
});

/** Adds the flags that say what to open and what to look for, and returns the way to read them back. */
export function addRadarFlags(command: Command, groups: { search: boolean }): () => RadarOptions {
  const source = sourceFlags();
  const search = groups.search ? searchFlags() : {};
  for (const option of Object.values(source)) command.addOption(option.helpGroup('Source:'));
  for (const option of Object.values(search)) command.addOption(option.helpGroup('Search:'));
  command.addOption(new Option('--no-swap-iq').hideHelp());
  if (groups.search) command.addOption(new Option('--no-calibration').hideHelp());
  const flags = Object.entries({ ...source, ...search });
  return () => Object.fromEntries(flags.map(([key, option]) => [key, command.getOptionValue(option.attributeName())]));
}
