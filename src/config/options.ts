import type { Notify } from '../model/notice.js';
import type { RawName, RealRawName } from '../model/sample-type.js';
import type { Capture } from '../model/sweep.js';
import type { FrontEndTuning } from '../model/tuning.js';
import type { Triangle, Waveform } from '../model/waveform.js';

export const CHANNEL_ROLES = ['sync', 'beat', 'i', 'q', 'skip', 'ramp'] as const;
export type ChannelRole = (typeof CHANNEL_ROLES)[number];

export const TARGET_KINDS = ['all', 'moving', 'still'] as const;
export type TargetKind = (typeof TARGET_KINDS)[number];

export const SYNC_LEVELS = ['high', 'low'] as const;
export const REGIONS = ['eu', 'uk', 'us'] as const;
export type Region = (typeof REGIONS)[number];

export const MODES = ['fmcw', 'dual-slope', 'sawtooth', 'cw', 'pulsed'] as const;
export type Mode = (typeof MODES)[number];

/** What a running device can be asked for. It keeps what is left out. */
export interface SweepRequest extends Partial<Waveform> {
  /** Default `fmcw`, the triangle. */
  readonly mode?: Mode;
}

/** What a device does now, and what of that it can change. */
export interface Controls {
  readonly mode: Mode;
  readonly modes: readonly Mode[];
  readonly adjustable: readonly (keyof Triangle)[];
}

/** The waveform fields are sent to a device, or describe a file. What a device reports back wins. */
export interface SourceOptions extends SweepRequest {
  /** The protocol on a port, or the layout of a log file. Default `native`. */
  readonly device?: string;
  readonly baudRate?: number;
  /** How often pulses repeat, or sawtooth ramps that have no sync, or the chirps of one frame. */
  readonly prfHz?: number;
  /** Default: as long as the sync's pulse. */
  readonly pulseWidthS?: number;
  /** Of a steady turntable, positive clockwise. Azimuth is zero where it points at the first sample. */
  readonly scanRadPerS?: number;
  /** The role of each channel in order. Default: found from the signal. */
  readonly channels?: readonly ChannelRole[];
  /** The level of the sync on the up ramp. Default `high`. */
  readonly upWhen?: (typeof SYNC_LEVELS)[number];
  readonly swapIq?: boolean;
  /** What cables and circuits add to every range. It is subtracted, and wins over a calibration's. */
  readonly rangeOffsetM?: number;
  /** The sample type of a file or pipe that has no header. */
  readonly raw?: RawName | RealRawName;
  /** How many bytes to pass over at the start of a raw file. */
  readonly headerBytes?: number;
  /** Which array of an `.npz` or `.mat`, as in `data` or `capture.samples`. Default: the only one that could be samples. */
  readonly array?: string;
  /** What each axis of an array is, as in `frame,antenna,chirp,sample`. A raw file needs sizes too: `chirp=16,sample=240`. */
  readonly axes?: string;
  /** How often the frames of an array, or the bursts of a table, repeat. */
  readonly frameRateHz?: number;
  /** Which antenna of an array to use, from 1. Default 1. */
  readonly antenna?: number;
  /** From one antenna to the next on its right, as seen from behind the radar. With it, all are used, and targets get an azimuth. */
  readonly antennaSpacingM?: number;
  /** The samples are an SDR's received chirp, not yet a beat. */
  readonly dechirp?: boolean;
  /** Where range zero lies in an SDR's I/Q: the tone that it sends. Default 100 kHz for `iio://`, and otherwise zero. */
  readonly toneHz?: number;
  /** Of an `iio://` radio's receiver, as a power ratio. Default 30 dB. */
  readonly receiverGain?: number;
  /** The device that sweeps while a sound card or an SDR captures. */
  readonly rampGenerator?: string;
  /** @internal The DAC or PLL of a front end, from a profile. */
  readonly tuning?: FrontEndTuning;
  /** Whose band a commanded sweep must keep to. Default: 24 to 24.25 GHz. */
  readonly region?: Region;
  readonly allowOutOfBand?: boolean;
  /** Whether a device that is lost while it runs is sought until it is back. Default true. */
  readonly reconnect?: boolean;
  /** Where in a recording to begin: a `t_s` such as `90min`, or a date such as `2026-10-01T22:30`. */
  readonly from?: string;
  /** @internal For how long a device's bytes may gather before they are read, where nobody waits for the rows. */
  readonly batchS?: number;
  /** Ends after this much signal. */
  readonly durationS?: number;
}

/** Options laid over others. One that is undefined hides nothing. */
export function overlaid<T extends object>(below: T | undefined, above: T): T {
  return { ...below, ...Object.fromEntries(Object.entries(above).filter(([, value]) => value !== undefined)) } as T;
}

export interface SearchOptions {
  /** Default `all`. */
  readonly targets?: TargetKind;
  /** Default: half the range resolution, which hides leakage. */
  readonly minRangeM?: number;
  readonly maxRangeM?: number;
  /** A pass is judged by its own velocity, and a track by that of the moment. */
  readonly minSpeedMps?: number;
  readonly maxSpeedMps?: number;
  /** The most tracks at a time. Movers and then the strongest are kept. Default 32. */
  readonly maxTargets?: number;
  /** The chance that noise passes the threshold in one bin of one ramp. Default 1e-4. */
  readonly falseAlarmRate?: number;
  /** How far a fixed echo must stand out of the clutter around it to be a target. Default 12, and 0 shows every peak. */
  readonly minScrDb?: number;
  /** In CW, between the motion and the line of sight. Speeds are divided by its cosine. */
  readonly angleRad?: number;
}

/** A change in how sweeps are processed, made while they run. */
export interface Adjustment {
  /** Replaces every search option. */
  readonly search?: SearchOptions;
  readonly background?: 'take' | 'drop';
}

/** A capture, with any adjustment that holds from it on. It travels with the capture so that a recording replays it. */
export type AdjustedCapture = Capture & { readonly adjustment?: Adjustment };

export interface RadarOptions extends SourceOptions, SearchOptions {
  /** A new file, which gets all that comes from a port or a sound card and all that is sent. It opens as a source. */
  readonly trace?: string;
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
