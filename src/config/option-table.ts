import { RAW_NAMES, REAL_RAW_NAMES } from '../model/sample-type.js';
import type { Capture } from '../model/sweep.js';
import type { DimensionName } from '../model/units.js';
import {
  CHANNEL_ROLES,
  MODES,
  type RadarOptions,
  REGIONS,
  type SearchOptions,
  SYNC_LEVELS,
  TARGET_KINDS,
} from './options.js';

/** A number. Its bounds are far wider than any radar's, and catch a forgotten unit, as in `--carrier 24.125`. */
export interface NumberValue {
  readonly type: 'number';
  /** What error messages call it. */
  readonly noun: string;
  readonly least: number;
  readonly most: number;
  /** The units that it may be written in. Absent for a bare number. */
  readonly dimension?: DimensionName;
  /** The SI unit that errors show. */
  readonly unit?: string;
  /** For what nobody writes in SI units: a bare number on the command line is in this unit. */
  readonly usualUnit?: string;
  readonly whole?: boolean;
  /** The word that stands for no limit. */
  readonly unlimited?: string;
}

export type OptionValue =
  | NumberValue
  | { readonly type: 'choice' | 'choices'; readonly choices: readonly string[] }
  | { readonly type: 'switch' | 'text' | 'name' | 'repeated' };

/** What decides which options a source has a use for. */
export interface SourceFacts {
  /** How it is reached. `own` is the samples or the sweeps of the calling program. */
  readonly via: 'serial' | 'tcp' | 'mock' | 'audio' | 'iio' | 'file' | 'recording' | 'own';
  /** The driver that speaks to it or to its ramp generator, or that reads its log. */
  readonly device?: string;
  /** Whether it or its ramp generator is on a serial port. */
  readonly hasPort: boolean;
  /** Whether it gives bare samples, which beatnote cuts into sweeps, and whether those can come in bursts. */
  readonly isStream: boolean;
  readonly hasBursts: boolean;
  /** Of its first capture. */
  readonly kind: Capture['kind'];
  readonly iq: boolean;
  readonly antennas: number;
}

export interface OptionSpec {
  /** As `--help` shows it. The profile's key is its name with underscores. */
  readonly flag: string;
  readonly group: 'Source' | 'Sweep' | 'Wiring' | 'Arrays' | 'SDR' | 'Search';
  readonly value: OptionValue;
  readonly help: string;
  /** Its row in docs/reference.md. */
  readonly reference: string;
  /** It belongs to one run, and so has no key in a profile. */
  readonly notInProfiles?: boolean;
  /** It also has a `--no-` form, which undoes a profile or a recording. */
  readonly negatable?: boolean;
  /** Why a source that has been opened makes no use of it, if it makes none. */
  unusedBy?(source: SourceFacts): string | false;
  /** Why it cannot work on captures of some kind, if it cannot. */
  cannotApply?(kind: Capture['kind'], value: unknown): string | false;
}

export type OptionKey = Exclude<keyof RadarOptions, 'signal' | 'onNotice' | 'tuning' | 'batchS'>;

const bare = (noun: string, least: number, most: number): NumberValue => ({ type: 'number', noun, least, most });
const quantity =
  (dimension: DimensionName, unit: string) =>
  (noun: string, least: number, most = Infinity): NumberValue => ({ ...bare(noun, least, most), dimension, unit });
const [hertz, seconds, metres] = [quantity('frequency', 'Hz'), quantity('time', 's'), quantity('length', 'm')];
const choice = (choices: readonly string[]): OptionValue => ({ type: 'choice', choices });
const needsRange = (kind: Capture['kind']): string | false => kind === 'cw' && 'CW measures no range';

const isStored = ({ via }: SourceFacts): boolean => via === 'file' || via === 'recording' || via === 'own';
const commandsNothing = (source: SourceFacts): string | false =>
  (isStored(source) || /^(ld|lines)/.test(source.device ?? (source.via === 'iio' ? '' : 'lines'))) &&
  'no sweep is commanded';
const hasNoRamp = ({ kind, isStream }: SourceFacts): string | false =>
  isStream && (kind === 'cw' || kind === 'pulsed') && `${kind === 'cw' ? 'CW has' : 'pulses have'} no ramp`;
/** A recording says by itself what it cannot change. */
const isCut = ({ isStream, via }: SourceFacts): string | false =>
  !isStream && via !== 'recording' && 'its samples are already cut into sweeps';

/** Every option of a radar. Its flag, help, profile key, validation and row in the reference all come from here. */
export const OPTIONS: Readonly<Record<OptionKey, OptionSpec>> = {
  profile: {
    flag: '--profile <name|file>',
    group: 'Source',
    value: { type: 'text' },
    help: 'saved options; see `beatnote list`',
    reference: '[Saved options](profiles.md). Flags win over them.',
    notInProfiles: true,
  },
  device: {
    flag: '--device <name>',
    group: 'Source',
    value: { type: 'name' },
    help: 'the protocol or log layout; see `beatnote list`',
    reference: '[The protocol](devices.md) on a port, or the layout of a log. Default `native`.',
    unusedBy: ({ device }): string | false => device === undefined && 'it needs no driver',
  },
  baudRate: {
    flag: '--baud <rate>',
    group: 'Source',
    value: { ...bare('baud rate', 50, 1e8), unit: 'Bd', whole: true },
    help: "of a serial port (default: the device's)",
    reference: "The serial port's rate. Default: the device's usual one.",
    unusedBy: ({ hasPort, device, via }): string | false =>
      !hasPort && !(device === 'urad' && via === 'tcp') && 'it is no serial port',
  },
  rampGenerator: {
    flag: '--ramp-generator <source>',
    group: 'Source',
    value: { type: 'text' },
    help: 'what sweeps while a sound card or SDR captures',
    reference: 'The device that sweeps while [a sound card](sound-card.md) or an SDR captures.',
    unusedBy: (source): string | false => isStored(source) && 'it has been captured already',
  },
  trace: {
    flag: '--trace <file>',
    group: 'Source',
    value: { type: 'text' },
    help: 'keep all that a port or sound card sent, even if the run fails',
    reference:
      'Saves [what came from a port or a sound card](reporting-a-fault.md) before any parsing, and what was sent.',
    notInProfiles: true,
  },
  from: {
    flag: '--from <time|date>',
    group: 'Source',
    value: { type: 'text' },
    help: 'start a recording partway, such as 90min',
    reference:
      'Starts [a recording](recording.md#replay) at a `t_s`, such as `90min`, or at a local date, such as `2026-10-01T22:30`.',
    notInProfiles: true,
    unusedBy: ({ via }): string | false => via !== 'recording' && 'only a recording can begin partway',
  },
  durationS: {
    flag: '--duration <time>',
    group: 'Source',
    value: seconds('duration', 1e-6),
    help: 'stop after this much signal',
    reference: 'Stops after this much signal.',
    notInProfiles: true,
  },
  speed: {
    flag: '--speed <N|max>',
    group: 'Source',
    value: { ...bare('pace', 1e-3, Infinity), unlimited: 'max' },
    help: 'the pace of a file or the mock',
    reference: 'The pace of a file (default `max`; 1 with `--web`) or of the mock (default 1).',
    notInProfiles: true,
  },
  reconnect: {
    flag: '--no-reconnect',
    group: 'Source',
    value: { type: 'switch' },
    help: 'end with an error when the device is lost',
    reference: 'Ends with an error when the device is lost, in place of [reconnecting](recording.md#reconnecting).',
    notInProfiles: true,
    unusedBy: (source): string | false => isStored(source) && 'only a live source reconnects',
  },
  faults: {
    flag: '--fault <kind[:every]>',
    group: 'Source',
    value: { type: 'repeated' },
    help: 'of the mock: flip, drop, insert, stall, reset, unplug, banner, stale',
    reference: "Switches on one of [the mock's faults](mock.md#faults). It may be repeated.",
    notInProfiles: true,
  },
  mode: {
    flag: '--mode <mode>',
    group: 'Sweep',
    value: choice(MODES),
    help: 'one of',
    reference: '[The waveform](devices.md#modes). Default `fmcw`, the triangle.',
    unusedBy: ({ via, isStream }): string | false => via === 'own' && !isStream && 'each sweep shows its own kind',
  },
  carrierHz: {
    flag: '--carrier <frequency>',
    group: 'Sweep',
    value: hertz('carrier', 1e6, 1e12),
    help: 'the centre of the sweep, such as 24.125GHz',
    reference: 'The centre of the sweep. Like the next three, it is sent to a device or describes a file.',
  },
  bandwidthHz: {
    flag: '--bandwidth <frequency>',
    group: 'Sweep',
    value: hertz('bandwidth', 1e4, 1e11),
    help: 'the width of the sweep, such as 240MHz',
    reference: 'The width of the sweep.',
    unusedBy: hasNoRamp,
  },
  rampS: {
    flag: '--ramp <time>',
    group: 'Sweep',
    value: seconds('ramp time', 1e-6, 0.9),
    help: 'one slope, such as 5ms',
    reference:
      'The time of one slope. Where there is a sync, it is measured. Where the sweep [rests](sound-card.md#rests), it is the part that sweeps.',
    unusedBy: hasNoRamp,
  },
  sampleRateHz: {
    flag: '--sample-rate <rate>',
    group: 'Sweep',
    value: quantity('sample rate', 'S/s')('sample rate', 10, 1e10),
    help: 'such as 20kHz',
    reference: 'Samples a second on each channel.',
  },
  prfHz: {
    flag: '--prf <frequency>',
    group: 'Sweep',
    value: hertz('repetition frequency', 1, 1e7),
    help: "how often pulses or a frame's chirps repeat",
    reference:
      'How often [pulses](physics.md#pulses) repeat, or the chirps of a frame, or sawtooth ramps that have no sync and begin at the first sample.',
    unusedBy: ({ isStream, kind, device }): string | false =>
      (isStream ? kind === 'cw' : device !== 'distance2go' || kind === 'triangle') &&
      'it has no pulses or chirps to time',
  },
  pulseWidthS: {
    flag: '--pulse-width <time>',
    group: 'Sweep',
    value: seconds('pulse width', 1e-9, 0.1),
    help: "such as 2us (default: the sync's)",
    reference: "The length of a pulse. Default: that of the sync's pulse.",
    unusedBy: ({ isStream, kind }): string | false => !(isStream && kind === 'pulsed') && 'no pulses are being cut',
  },
  scanRadPerS: {
    flag: '--scan-rate <rate>',
    group: 'Sweep',
    value: { ...quantity('rate of turn', 'rad/s')('rate of turn', -60, 60), usualUnit: 'rpm' },
    help: 'of a turntable, such as 30rpm',
    reference: 'The rate of [a turntable](physics.md#scanning), positive clockwise.',
    unusedBy: ({ kind }): string | false =>
      (kind === 'report' || kind === 'cw') && 'its targets get no azimuth from a turntable',
  },
  region: {
    flag: '--region <region>',
    group: 'Sweep',
    value: choice(REGIONS),
    help: 'whose band to keep to',
    reference: 'Whose band a commanded sweep keeps to.',
    unusedBy: commandsNothing,
  },
  allowOutOfBand: {
    flag: '--allow-out-of-band',
    group: 'Sweep',
    value: { type: 'switch' },
    help: 'command a sweep outside the band',
    reference: 'Lets a commanded sweep leave that band, with a warning.',
    notInProfiles: true,
    unusedBy: commandsNothing,
  },
  channels: {
    flag: '--channels <roles>',
    group: 'Wiring',
    value: { type: 'choices', choices: CHANNEL_ROLES },
    help: 'in order, from',
    reference: 'The role of each channel in order. Default: found from the signal.',
    unusedBy: (source): string | false => source.via === 'own' && isCut(source),
  },
  upWhen: {
    flag: '--up-when <level>',
    group: 'Wiring',
    value: choice(SYNC_LEVELS),
    help: 'the sync on the up ramp',
    reference: 'The level of the sync on the up ramp. Default `high`.',
    unusedBy: (source): string | false =>
      isCut(source) || (source.isStream && source.kind === 'cw' && 'CW has no sync'),
  },
  swapIq: {
    flag: '--swap-iq',
    group: 'Wiring',
    value: { type: 'switch' },
    help: 'exchange I and Q',
    reference: 'Exchanges I and Q.',
    negatable: true,
    unusedBy: ({ iq }): string | false => !iq && 'it has no I and Q',
  },
  rangeOffsetM: {
    flag: '--range-offset <length>',
    group: 'Wiring',
    value: metres('range offset', 0, 1e5),
    help: 'what cables add to every range',
    reference:
      "What cables and circuits add to every range. It is subtracted, and wins over [a calibration's](calibration.md). Not in CW.",
    cannotApply: needsRange,
  },
  array: {
    flag: '--array <name>',
    group: 'Arrays',
    value: { type: 'text' },
    help: 'which one, of a file with several',
    reference:
      'Which [array](files.md#arrays) of an `.npz`, `.mat` or HDF5 file, or which key of a JSON file. Default: the only one that could be samples.',
    unusedBy: ({ hasBursts }): string | false => !hasBursts && 'it holds no arrays',
  },
  axes: {
    flag: '--axes <names>',
    group: 'Arrays',
    value: { type: 'text' },
    help: 'in order, from frame, antenna, chirp, sample, channel, skip',
    reference:
      'What each axis of an array is. Default: `sample` for a vector, and `chirp,sample` for a matrix. With sizes, it describes [any text, JSON or raw file](files.md#any-other-layout).',
    unusedBy: ({ hasBursts }): string | false => !hasBursts && 'it holds no arrays',
  },
  frameRateHz: {
    flag: '--frame-rate <frequency>',
    group: 'Arrays',
    value: hertz('frame rate', 1e-3, 1e5),
    help: 'how often frames or bursts repeat',
    reference: 'How often the frames of an array repeat, or the bursts of a table that has no times.',
    unusedBy: ({ hasBursts }): string | false => !hasBursts && 'it has no frames or bursts to time',
  },
  antenna: {
    flag: '--antenna <N>',
    group: 'Arrays',
    value: { ...bare('antenna number', 1, 1000), whole: true },
    help: 'which one to use (default 1)',
    reference: 'Which antenna of an array or of a Position2Go to use. Default 1, and both of a Position2Go.',
    unusedBy: ({ hasBursts, device }): string | false => !hasBursts && device !== 'distance2go' && 'it has one antenna',
  },
  antennaSpacingM: {
    flag: '--antenna-spacing <length>',
    group: 'Arrays',
    value: metres('antenna spacing', -1, 1),
    help: 'use all antennas, for the azimuth',
    reference:
      'Uses [all antennas](direction.md) of an array, in a row from left to right. A negative spacing reverses that.',
    unusedBy: ({ antennas, kind, via }): string | false =>
      (antennas < 2 && 'it has one antenna') ||
      ((kind === 'fsk' || via === 'recording' || via === 'own') && 'it knows its own spacing'),
  },
  raw: {
    flag: '--raw <type>',
    group: 'SDR',
    value: choice([...RAW_NAMES, ...REAL_RAW_NAMES]),
    help: 'with no header',
    reference:
      'The sample type of a file or pipe that has no header: [complex](sdr.md#files-and-pipes) or [real](files.md#any-other-layout).',
    unusedBy: ({ isStream, via }): string | false => (!isStream || via === 'own') && 'it has a format of its own',
  },
  headerBytes: {
    flag: '--header-bytes <N>',
    group: 'SDR',
    value: { ...bare('number of bytes', 0, 1e9), whole: true },
    help: 'to pass over, with --raw',
    reference: 'How many bytes at the start of a `--raw` file are no samples.',
  },
  dechirp: {
    flag: '--dechirp',
    group: 'SDR',
    value: { type: 'switch' },
    help: 'the samples are a received chirp',
    reference: 'The samples are [a received chirp](sdr.md#a-digital-ramp), and not yet a beat.',
    unusedBy: ({ isStream }): string | false => !isStream && 'it holds a beat already',
  },
  toneHz: {
    flag: '--tone <frequency>',
    group: 'SDR',
    value: hertz('tone', -1e8, 1e8),
    help: 'where range zero lies in the beat',
    reference: "Where range zero lies in an SDR's I/Q.",
    unusedBy: (source): string | false => source.via !== 'iio' && isCut(source),
  },
  receiverGain: {
    flag: '--gain <gain>',
    group: 'SDR',
    value: { ...quantity('gain', '')('receiver gain', 0.5, 1.3e7), usualUnit: 'dB' },
    help: 'of the receiver of an iio:// radio or a Position2Go',
    reference:
      "The receiver's gain: of an `iio://` radio (default 30 dB), or of a Position2Go (0 to 42 dB, in steps of 6).",
    unusedBy: ({ via, device }): string | false =>
      via !== 'iio' && device !== 'distance2go' && 'its gain cannot be set from here',
  },
  calibration: {
    flag: '--calibration <file>',
    group: 'Search',
    value: { type: 'text' },
    help: 'from `beatnote calibrate`',
    reference: '[A calibration](calibration.md) to apply.',
    negatable: true,
  },
  targets: {
    flag: '--targets <kind>',
    group: 'Search',
    value: choice(TARGET_KINDS),
    help: 'what to report',
    reference: '`moving` is what moves at about 0.2 m/s or more, and `still` is the rest. Default `all`.',
    cannotApply: (kind, value): string | false => kind === 'cw' && value === 'still' && 'CW sees only what moves',
  },
  minRangeM: {
    flag: '--min-range <length>',
    group: 'Search',
    value: metres('least range', 0),
    help: 'default: half the range resolution',
    reference: 'Leaves out what is nearer. Default: half the range resolution, which hides the leakage. Not in CW.',
    cannotApply: needsRange,
  },
  maxRangeM: {
    flag: '--max-range <length>',
    group: 'Search',
    value: metres('greatest range', 1e-3),
    help: 'ignore what is farther',
    reference: 'Leaves out what is farther. Not in CW.',
    cannotApply: needsRange,
  },
  minSpeedMps: {
    flag: '--min-speed <speed>',
    group: 'Search',
    value: quantity('speed', 'm/s')('least speed', 0),
    help: 'ignore what is slower, such as 15km/h',
    reference: 'Leaves out what is slower. A [pass](traffic.md) is judged by its `velocity_mps`.',
  },
  maxSpeedMps: {
    flag: '--max-speed <speed>',
    group: 'Search',
    value: quantity('speed', 'm/s')('greatest speed', 1e-3),
    help: 'ignore what is faster, such as 50km/h',
    reference: 'Leaves out what is faster.',
  },
  maxTargets: {
    flag: '--max-targets <N>',
    group: 'Search',
    value: { ...bare('number of targets', 1, 1000), whole: true },
    help: 'the most tracks at a time (default 32)',
    reference: 'The most tracks at a time. Default 32. Movers and then the strongest are kept, and a note says so.',
  },
  falseAlarmRate: {
    flag: '--false-alarm-rate <chance>',
    group: 'Search',
    value: bare('false-alarm rate', 1e-15, 0.1),
    help: 'for each bin and ramp (default 1e-4)',
    reference:
      'The chance that noise passes the threshold in one bin of one ramp. Raise it from 1e-4 to find fainter targets. Not for a module that reports only targets.',
    cannotApply: (kind): string | false => kind === 'report' && 'this module detects its targets by itself',
  },
  minScrDb: {
    flag: '--min-scr <level>',
    group: 'Search',
    value: quantity('level', 'dB')('signal-to-clutter ratio', 0, 100),
    help: 'of a still target over clutter (default 12dB)',
    reference:
      'How far a fixed echo must stand out of [the clutter around it](solver.md#reflector-or-clutter) to be a target. Default 12dB, and `0dB` shows every peak. In CW, it is how far a peak must stand over a steady line at its speed, and `0dB` shows a steady mover. Not for pulses or reports.',
    cannotApply: (kind): string | false =>
      (kind === 'pulsed' || kind === 'report') && "no clutter is learned from pulses or from a module's reports",
  },
  angleRad: {
    flag: '--angle <angle>',
    group: 'Search',
    value: { ...quantity('angle', 'rad')('viewing angle', -1.55, 1.55), usualUnit: 'deg' },
    help: 'in CW, of the motion to the line of sight',
    reference:
      'In CW, between the motion and the line of sight. Speeds are divided by its cosine. Any other mode warns.',
  },
};

export const OPTION_KEYS = Object.keys(OPTIONS) as OptionKey[];

/** The options that can be changed while a radar runs. A calibration is fixed when it opens. */
export const SEARCH_KEYS = OPTION_KEYS.filter(
  (key) => OPTIONS[key].group === 'Search' && key !== 'calibration',
) as (keyof SearchOptions)[];

/** Such as `--max-range`. */
export function flagOf(key: OptionKey): string {
  return OPTIONS[key].flag.split(' ')[0];
}

/** Such as `max_range`, or nothing for an option that a profile cannot hold. */
export function profileKeyOf(key: OptionKey): string | undefined {
  return OPTIONS[key].notInProfiles ? undefined : flagOf(key).slice(2).replaceAll('-', '_');
}

export function searchOf(options: SearchOptions): SearchOptions {
  return Object.fromEntries(SEARCH_KEYS.map((key) => [key, options[key]]));
}
