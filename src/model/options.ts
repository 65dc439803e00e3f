import type { Waveform } from './waveform.js';

export const CHANNEL_ROLES = ['sync', 'beat', 'i', 'q', 'skip'] as const;
export type ChannelRole = (typeof CHANNEL_ROLES)[number];

export const TARGET_KINDS = ['all', 'moving', 'still'] as const;
export type TargetKind = (typeof TARGET_KINDS)[number];

export const SYNC_LEVELS = ['high', 'low'] as const;
export const MODES = ['fmcw'] as const;

/** The waveform fields are sent to a device, or describe a file. What a device reports back wins. */
export interface SourceOptions extends Partial<Waveform> {
  /** The protocol on a port, or the layout of a log file. Default `native`. */
  readonly device?: string;
  readonly baudRate?: number;
  /** Default `fmcw`, the triangle. */
  readonly mode?: (typeof MODES)[number];
  /** The role of each channel in order. Default: found from the signal. */
  readonly channels?: readonly ChannelRole[];
  /** The level of the sync on the up ramp. Default `high`. */
  readonly upWhen?: (typeof SYNC_LEVELS)[number];
  readonly swapIq?: boolean;
}

export interface SearchOptions {
  /** Default `all`. */
  readonly targets?: TargetKind;
  /** Default: half a resolution cell, which hides leakage. */
  readonly minRangeM?: number;
  readonly maxRangeM?: number;
  readonly maxSpeedMps?: number;
  /** The chance that noise passes the threshold in one bin of one ramp. Default 1e-4. */
  readonly falseAlarmRate?: number;
}
