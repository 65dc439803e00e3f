// The messages of protocol version 1. README.md in this folder defines every field.

export const Mode = { triangle: 0, sawtooth: 1, cw: 2 } as const;

/** Who turns settings into a frequency. */
export const Tuning = { device: 0, dacCodes: 1, pllRegisters: 2 } as const;

export const Ability = {
  triangle: 1 << 0,
  sawtooth: 1 << 1,
  cw: 1 << 2,
  rampOnly: 1 << 3,
  real: 1 << 4,
  iq: 1 << 5,
  deviceTuning: 1 << 6,
  dacCodes: 1 << 7,
  pllRegisters: 1 << 8,
} as const;

export const Refusal = { version: 1, unknownType: 2, malformed: 3, unsupported: 4, outOfRange: 5, state: 6 } as const;

export const StopReason = { hostSilent: 1, fault: 2 } as const;

export const BlockFlag = { downRamp: 1 << 0 } as const;

export const MAX_BLOCK_WORDS = 64;

export interface Settings {
  readonly generation: number;
  readonly mode: number;
  /** 0 only sweeps, 1 is real, 2 is I/Q. */
  readonly channels: number;
  readonly tuning: number;
  readonly carrierKhz: number;
  readonly bandwidthHz: number;
  readonly sampleTicks: number;
  readonly rampSamples: number;
  readonly lowCode: number;
  readonly highCode: number;
  readonly parkCode: number;
  readonly watchdogMs: number;
}

export interface Limits {
  readonly abilities: number;
  readonly adcBits: number;
  readonly dacBits: number;
  readonly clockHz: number;
  readonly minWordTicks: number;
  readonly maxSampleTicks: number;
  readonly minRampSamples: number;
  readonly maxRampSamples: number;
  readonly minFrequencyKhz: number;
  readonly maxFrequencyKhz: number;
}

export type Command =
  | { readonly type: 'identify' | 'start' | 'stop' | 'keepAlive' }
  | { readonly type: 'configure'; readonly settings: Settings }
  | { readonly type: 'writePll'; readonly words: readonly number[] };

export interface Identity {
  readonly type: 'identity';
  readonly request: number;
  readonly limits: Limits;
  readonly settings: Settings;
  readonly name: string;
}

export interface Configured {
  readonly type: 'configured';
  readonly request: number;
  readonly firstSample: number;
  readonly qDelayTicks: number;
  readonly settings: Settings;
}

export interface Done {
  readonly type: 'done';
  readonly request: number;
}

export interface Refused {
  readonly type: 'refused';
  readonly request: number;
  readonly reason: number;
}

export interface Block {
  readonly type: 'block';
  readonly generation: number;
  readonly flags: number;
  readonly counter: number;
  readonly rampOffset: number;
  /** ADC codes; with I/Q, each I is followed by its Q. */
  readonly words: readonly number[];
}

export interface Stopped {
  readonly type: 'stopped';
  readonly reason: number;
}

/** Where a turning antenna pointed when the sample counter had this value. */
export interface Azimuth {
  readonly type: 'azimuth';
  readonly counter: number;
  readonly centidegrees: number;
}

export type Reply = Identity | Configured | Done | Refused;
export type Message = Command | Reply | Block | Stopped | Azimuth;
