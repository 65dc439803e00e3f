import type { RadarOptions } from '../../config/options.js';
import type { SampleStream } from '../sample-stream.js';

// A trace is JSON lines: a header, and then one event on each line. `t_s` is on the computer's clock.

export const TRACE = { format: 'beatnote-trace', version: 1 } as const;

export interface TraceHeader {
  readonly format: string;
  readonly version: number;
  readonly beatnote: string;
  readonly node: string;
  readonly platform: string;
  readonly time_utc: string;
  readonly source: string;
  readonly options: RadarOptions;
}

/** Bytes and samples are in base 64, the samples as little-endian 32-bit floats for each channel. `clock_s` is a mock's own time. */
export type TraceEvent = { readonly t_s: number } & (
  | { readonly opened: string }
  | { readonly sent: string }
  | { readonly received: string; readonly clock_s?: number }
  | { readonly lost: true }
  | { readonly card: Pick<SampleStream, 'sampleRateHz' | 'channelCount' | 'commanded'> }
  | { readonly samples: readonly string[] }
);
