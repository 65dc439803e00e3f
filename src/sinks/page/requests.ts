import { z } from 'zod';
import { BeatnoteError } from '../../model/errors.js';
import { MODES, TARGET_KINDS } from '../../config/options.js';
import type { Order } from './protocol.js';

const number = z.number().optional();

const search = z.strictObject({
  targets: z.enum(TARGET_KINDS).optional(),
  minRangeM: number,
  maxRangeM: number,
  maxSpeedMps: number,
  falseAlarmRate: number,
  angleRad: number,
});

const schema: z.ZodType<Order> = z.union([
  z.strictObject({
    configure: z.strictObject({
      mode: z.enum(MODES).optional(),
      carrierHz: number,
      bandwidthHz: number,
      rampS: number,
    }),
  }),
  z.strictObject({
    adjust: z.strictObject({ search: search.optional(), background: z.enum(['take', 'drop']).optional() }),
  }),
  z.strictObject({ pause: z.boolean() }),
]);

/** Checks only the shape. The radar judges the values, as it does those of flags. */
export function parseOrder(json: string): Order {
  try {
    return schema.parse(JSON.parse(json));
  } catch (cause) {
    throw new BeatnoteError('usage', 'that is no order that this beatnote knows; reload the page', { cause });
  }
}
