import { z } from 'zod';
import { valueSchemas } from '../../../config/option-schemas.js';
import { SEARCH_KEYS } from '../../../config/option-table.js';
import type { AdjustedCapture, SearchOptions } from '../../../config/options.js';
import { newSamples } from '../../../dsp/slab.js';
import { PACKINGS, type Packing } from '../../../model/recording.js';
import type { Signal } from '../../../model/signal.js';
import { isWhole } from '../../../model/signal.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES, MOST_ANTENNAS } from '../../../model/sweep.js';

const MAX_TARGETS = 256;
const MAX_BURST_SAMPLES = 2 ** 21;
const LF = 0x0a;

const positive = z.number().positive();
const rampSamples = z.int().min(MIN_RAMP_SAMPLES).max(MAX_RAMP_SAMPLES);

const search = z.object(valueSchemas(SEARCH_KEYS));

/** The options that bear on processing a recording again. The rest are kept for people to read. */
export const optionsSchema = z.object(
  valueSchemas([
    'rangeOffsetM',
    ...SEARCH_KEYS,
    'carrierHz',
    'bandwidthHz',
    'rampS',
    'sampleRateHz',
    'mode',
    'channels',
    'toneHz',
    'swapIq',
    'upWhen',
    'scanRadPerS',
  ]),
);

export const noticeSchema = z.object({ level: z.enum(['note', 'warning']), code: z.string(), message: z.string() });

const common = {
  timeS: z.number(),
  unixTimeS: z.number().min(-1e11).max(1e11).optional(),
  gapS: positive.optional(),
  lostSweeps: z.int().optional(),
  searchInForce: search.optional(),
  adjustment: z.object({ search: search.optional(), background: z.enum(['take', 'drop']).optional() }).optional(),
};

const target = z.object({
  rangeM: z.number(),
  velocityMps: z.number().optional(),
  azimuthDeg: z.number().optional(),
  moving: z.boolean(),
});

const sweep = z
  .object({
    ...common,
    shape: z.enum(['sawtooth', 'cw', 'pulsed', 'fsk']).optional(),
    antennas: z.int().min(1).max(MOST_ANTENNAS).default(1),
    spacingM: z.number().default(0),
    phasesRad: z.array(z.number()).optional(),
    pulses: z.int().positive().optional(),
    azimuthDeg: z.number().optional(),
    waveform: z.object({
      carrierHz: positive,
      bandwidthHz: z.number().min(0),
      rampS: positive,
      sampleRateHz: positive,
    }),
    followsS: positive.optional(),
    fixedSlope: z.boolean().optional(),
    reachM: positive.optional(),
    clipped: z.boolean(),
    afterGap: z.boolean().optional(),
    packing: z.enum(Object.keys(PACKINGS) as Packing[]),
    iq: z.boolean(),
    samples: z.int().min(MIN_RAMP_SAMPLES).max(MAX_BURST_SAMPLES),
    second: z.object({ rampS: positive, samples: rampSamples }).optional(),
  })
  .refine(({ shape, samples }) => shape === 'pulsed' || shape === 'cw' || samples <= MAX_RAMP_SAMPLES);

const header = z.union([
  sweep,
  z.object({ ...common, resolutionM: positive, targets: z.array(target).max(MAX_TARGETS) }),
]);

/** Nothing, for text that is not JSON of this kind. */
export function jsonAs<T>(schema: z.ZodType<T>, text: string): T | undefined {
  try {
    return schema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

/** With the search that an earlier adjustment had set. */
export type RecordedCapture = AdjustedCapture & { readonly searchInForce?: SearchOptions };

/** Nothing, for a message that is not a whole capture. */
export function decodeCapture(message: Uint8Array): RecordedCapture | undefined {
  const bytes = Buffer.from(message.buffer, message.byteOffset, message.length);
  const from = bytes.indexOf(LF) + 1;
  const fields = jsonAs(header, bytes.toString('utf8', 0, from));
  if (!fields) return undefined;
  if ('targets' in fields) return { kind: 'report', ...fields };

  const { packing, iq, samples, second, shape, pulses = 1, waveform, antennas, spacingM, phasesRad } = fields;
  const { Store, scale } = PACKINGS[packing];
  const count =
    (iq ? 2 : 1) * ((shape === 'fsk' ? 3 : shape ? antennas : 2 * antennas) * samples + 2 * (second?.samples ?? 0));
  if (bytes.length - from !== count * Store.BYTES_PER_ELEMENT) return undefined;
  const all = newSamples(count);
  // The copy puts the first sample where a typed array can begin.
  all.set(new Store(new Uint8Array(bytes.subarray(from)).buffer));
  if (scale !== 1) for (let n = 0; n < count; n++) all[n] /= scale;
  if (!isWhole({ i: all })) return undefined;

  let at = 0;
  const channel = (length: number): Float64Array => {
    at += length;
    return all.subarray(at - length, at);
  };
  const ramp = (length: number): Signal => ({ i: channel(length), q: iq ? channel(length) : undefined });
  const first = ramp(samples);
  const { timeS, unixTimeS, gapS, lostSweeps, searchInForce, adjustment, azimuthDeg, followsS, clipped, afterGap } =
    fields;
  const taken = {
    timeS,
    unixTimeS,
    gapS,
    lostSweeps,
    searchInForce,
    adjustment,
    pointingDeg: azimuthDeg,
    followsS,
    clipped,
    afterGap,
  };
  if (shape && shape !== 'sawtooth') {
    const { carrierHz, bandwidthHz, rampS, sampleRateHz } = waveform;
    const unswept = Object.assign(taken, { carrierHz, sampleRateHz, durationS: rampS, samples: first });
    if (shape === 'fsk')
      return Object.assign(unswept, {
        kind: shape,
        stepHz: bandwidthHz,
        spacingM,
        hopped: ramp(samples),
        beside: ramp(samples),
      });
    return Object.assign(
      unswept,
      shape === 'cw' ? { kind: shape } : { kind: shape, pulses, pulseWidthS: 1 / bandwidthHz },
    );
  }
  const own = shape ? [first] : [first, ramp(samples)];
  const steeper = second && { rampS: second.rampS, up: ramp(second.samples), down: ramp(second.samples) };
  const others = Array.from({ length: antennas - 1 }, () => own.map(() => ramp(samples)));
  const row = antennas > 1 ? { spacingM, phasesRad, antennas: [own, ...others] } : undefined;
  const swept = Object.assign(taken, {
    waveform,
    fixedSlope: fields.fixedSlope,
    reachM: fields.reachM,
    up: first,
    row,
  });
  return shape
    ? Object.assign(swept, { kind: shape })
    : Object.assign(swept, { kind: 'triangle' as const, down: own[1], second: steeper });
}
