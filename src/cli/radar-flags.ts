import { type Command, Option } from 'commander';
import { CHANNEL_ROLES, MODES, REGIONS, SYNC_LEVELS, TARGET_KINDS } from '../config/options.js';
import { RAW_NAMES } from '../model/sample-type.js';
import type { RadarOptions } from '../config/resolve.js';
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

export const SOURCE_HELP = 'a serial port, a file, -, mock[:SCENE], audio[:NAME], tcp://HOST:PORT or iio://HOST';

/** Each flag, under the library option that it sets. */
type Flags = Partial<Record<keyof RadarOptions, Option>>;

const sourceGroups = (): Record<string, Flags> => ({
  Source: {
    profile: new Option('--profile <name|file>', 'saved options; see `beatnote list`'),
    device: parsed('--device <name>', 'the protocol or log layout; see `beatnote list`', (text) => text.toLowerCase()),
    baudRate: baudOption(),
    rampGenerator: new Option('--ramp-generator <source>', 'what sweeps while a sound card or SDR captures'),
    durationS: quantity('--duration <time>', 'stop after this much signal', 'time'),
    speed: speedOption('the pace of a file or the mock'),
    reconnect: new Option('--no-reconnect', 'end with an error when the device is lost'),
    faults: faultOption(),
  },
  Sweep: {
    mode: choice('--mode <mode>', 'one of', MODES),
    carrierHz: quantity('--carrier <frequency>', 'the centre of the sweep, such as 24.125GHz', 'frequency'),
    bandwidthHz: quantity('--bandwidth <frequency>', 'the width of the sweep, such as 240MHz', 'frequency'),
    rampS: quantity('--ramp <time>', 'one slope, such as 5ms', 'time'),
    sampleRateHz: quantity('--sample-rate <rate>', 'such as 20kHz', 'sample rate'),
    prfHz: quantity('--prf <frequency>', "how often pulses or a frame's chirps repeat", 'frequency'),
    pulseWidthS: quantity('--pulse-width <time>', "such as 2us (default: the sync's)", 'time'),
    scanRadPerS: quantityIn('rpm', '--scan-rate <rate>', 'of a turntable, such as 30rpm', 'rate of turn'),
    region: choice('--region <region>', 'whose band to keep to', REGIONS),
    allowOutOfBand: new Option('--allow-out-of-band', 'command a sweep outside the band'),
  },
  Wiring: {
    channels: parsed('--channels <roles>', `in order, from ${CHANNEL_ROLES.join(', ')}`, (text) =>
      text.split(',').map((role) => oneOf(role, CHANNEL_ROLES)),
    ),
    upWhen: choice('--up-when <level>', 'the sync on the up ramp', SYNC_LEVELS),
    swapIq: new Option('--swap-iq', 'exchange I and Q'),
  },
  SDR: {
    raw: choice('--raw <type>', 'with no header', RAW_NAMES),
    dechirp: new Option('--dechirp', 'the samples are a received chirp'),
    toneHz: quantity('--tone <frequency>', 'where range zero lies in the beat', 'frequency'),
    receiverGain: quantityIn('dB', '--gain <gain>', "of an iio:// radio's receiver (default 30dB)", 'gain'),
  },
});

const searchFlags = (): Flags => ({
  calibration: new Option('--calibration <file>', 'from `beatnote calibrate`'),
  targets: choice('--targets <kind>', 'what to report', TARGET_KINDS),
  minRangeM: quantity('--min-range <length>', 'default: half a resolution cell', 'length'),
  maxRangeM: quantity('--max-range <length>', 'ignore what is farther', 'length'),
  maxSpeedMps: quantity('--max-speed <speed>', 'ignore what is faster, such as 50km/h', 'speed'),
  falseAlarmRate: parsed('--false-alarm-rate <chance>', 'for each bin and ramp (default 1e-4)', positiveNumber),
  angleRad: quantityIn('deg', '--angle <angle>', 'in CW, of the motion to the line of sight', 'angle'),
});

/** Adds the flags that say what to open and what to look for, and returns the way to read them back. */
export function addRadarFlags(command: Command, { search }: { search: boolean }): () => RadarOptions {
  const groups: Record<string, Flags> = { ...sourceGroups(), ...(search && { Search: searchFlags() }) };
  // Only `run` lists them, which keeps the help of the others short.
  for (const [heading, flags] of Object.entries(groups)) {
    for (const option of Object.values(flags)) command.addOption(option.helpGroup(`${heading}:`).hideHelp(!search));
  }
  command.addOption(new Option('--no-swap-iq').hideHelp());
  if (search) command.addOption(new Option('--no-calibration').hideHelp());
  else
    command
      .summary(command.description())
      .description(
        `${command.description()}\n\nIt takes the Source, Sweep, Wiring and SDR options of \`beatnote run --help\`.`,
      );
  const flags = Object.values(groups).flatMap((group) => Object.entries(group));
  return () => Object.fromEntries(flags.map(([key, option]) => [key, command.getOptionValue(option.attributeName())]));
}
