import { z } from 'zod';
import { parseJson } from '../../config/json.js';
import type { Mode } from '../../config/options.js';
import { BeatnoteError } from '../../model/errors.js';
import { type SampleType, SIGMF_EXTENSION } from '../../model/sample-type.js';
import { MAX_CHANNELS } from '../files/interleaved.js';

const DATATYPE = /^([rc])(?:([iu])8(?:_[lb]e)?|([iu](?:16|32)|f(?:32|64))_([lb])e)$/;
const KINDS = { i: 'signed', u: 'unsigned', f: 'float' } as const;

const index = z.int().nonnegative();
const positive = z.number().positive();

const schema = z.object({
  global: z.object({
    'core:datatype': z.string().regex(DATATYPE, 'must be a SigMF type, such as ci16_le or cf32_le'),
    'core:sample_rate': positive.optional(),
    'core:num_channels': z
      .int()
      .min(1)
      .max(MAX_CHANNELS / 2)
      .default(1),
    'core:offset': index.default(0),
    'core:sha512': z.string().optional(),
    'core:dataset': z
      .string()
      .regex(/^[^/\\]+$/, 'must be a bare file name')
      .optional(),
    'core:trailing_bytes': index.default(0),
    'core:metadata_only': z.literal(false, 'this recording has no samples').optional(),
    'core:extensions': z
      .array(
        z
          .object({ name: z.string(), optional: z.boolean() })
          .refine(({ name, optional }) => optional || name === SIGMF_EXTENSION.name, {
            error: ({ input }): string => `needs the extension "${(input as { name: string }).name}", which is unknown`,
          }),
      )
      .optional(),
    'beatnote:bandwidth_hz': positive.optional(),
    'beatnote:ramp_s': positive.optional(),
    'beatnote:ramp_samples': z.int().positive().optional(),
    'beatnote:shape': z.enum(['triangle', 'sawtooth', 'cw', 'pulsed']).optional(),
  }),
  captures: z
    .array(
      z.object({
        'core:sample_start': index,
        'core:frequency': z.number().optional(),
        'core:datetime': z.string().optional(),
        'core:global_index': index.optional(),
        'core:header_bytes': index.default(0),
      }),
    )
    .default([]),
});

/** A stretch of samples that were taken one after another. */
export interface Segment {
  readonly headerBytes: number;
  /** Samples that the recorder lost just before it. */
  readonly lostFrames: number;
  readonly frames: number;
  readonly frequencyHz?: number;
}

export interface SigmfMeta {
  readonly type: SampleType;
  readonly iq: boolean;
  /** I and Q count as two. */
  readonly channelCount: number;
  readonly sampleRateHz?: number;
  readonly bandwidthHz?: number;
  readonly rampS?: number;
  readonly rampSamples?: number;
  readonly mode?: Mode;
  readonly startUnixS?: number;
  readonly dataset?: string;
  readonly trailingBytes: number;
  readonly sha512?: string;
  /** At least one. The last has no end. */
  readonly segments: readonly Segment[];
}

export function parseSigmfMeta(bytes: Uint8Array, name: string): SigmfMeta {
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('format', `${name}: ${why}; correct it, or read the samples with --raw`);
  const { global, captures } = parseJson(bytes, schema, refuse);
  const [, realm, byte, word = `${byte}8`, order] = DATATYPE.exec(global['core:datatype']) ?? [];
  const starts = captures.map((capture, k) => (k === 0 ? 0 : capture['core:sample_start'] - global['core:offset']));
  if (starts.some((start, k) => start < starts[k - 1])) throw refuse('its captures are out of order');

  const lagOf = (k: number): number =>
    (captures[k]?.['core:global_index'] ?? Number.NaN) - captures[k]?.['core:sample_start'];
  const segments = captures.map((capture, k) => ({
    headerBytes: capture['core:header_bytes'],
    lostFrames: Math.max(0, lagOf(k) - lagOf(k - 1) || 0),
    frames: (starts[k + 1] ?? Infinity) - starts[k],
    frequencyHz: capture['core:frequency'] || undefined,
  }));
  return {
    type: { kind: KINDS[word[0] as keyof typeof KINDS], bytes: Number(word.slice(1)) / 8, bigEndian: order === 'b' },
    iq: realm === 'c',
    channelCount: global['core:num_channels'] * (realm === 'c' ? 2 : 1),
    sampleRateHz: global['core:sample_rate'],
    bandwidthHz: global['beatnote:bandwidth_hz'],
    rampS: global['beatnote:ramp_s'],
    rampSamples: global['beatnote:ramp_samples'],
    mode: global['beatnote:shape'] === 'triangle' ? 'fmcw' : global['beatnote:shape'],
    startUnixS: Date.parse(captures[0]?.['core:datetime'] ?? '') / 1000 || undefined,
    dataset: global['core:dataset'],
    trailingBytes: global['core:trailing_bytes'],
    sha512: global['core:sha512']?.toLowerCase(),
    segments: segments.length > 0 ? segments : [{ headerBytes: 0, lostFrames: 0, frames: Infinity }],
  };
}
