import { z } from 'zod';
import { valueSchemas } from '../../config/option-schemas.js';
import { SEARCH_KEYS } from '../../config/option-table.js';
import { usageError } from '../../model/errors.js';
import type { PageCommand } from './protocol.js';

const search = z.strictObject(valueSchemas(SEARCH_KEYS));

const schema: z.ZodType<PageCommand> = z.union([
  z.strictObject({
    configure: z.strictObject(valueSchemas(['mode', 'carrierHz', 'bandwidthHz', 'rampS'])),
  }),
  z.strictObject({
    adjust: z.strictObject({ search: search.optional(), background: z.enum(['take', 'drop']).optional() }),
  }),
  z.strictObject({ pause: z.boolean() }),
  z.strictObject({ seek: z.strictObject({ timeS: z.number(), play: z.boolean().optional() }) }),
  z.strictObject({ maxHold: z.boolean() }),
  z.strictObject({ cancel: z.literal(true) }),
  z.strictObject({ removePoint: z.strictObject({ distanceM: z.number() }) }),
  z.strictObject({ record: z.boolean() }),
  z.strictObject({ measure: z.strictObject({ label: z.string().optional() }) }),
  z.strictObject({
    calibrate: z.union([
      z.strictObject({ kind: z.literal('background') }),
      z.strictObject({ kind: z.literal('range'), distanceM: z.number() }),
      z.strictObject({ kind: z.literal('rcs'), radiusM: z.number() }),
    ]),
  }),
]);

/** Checks only the shape. The radar judges the values, as it does those of flags. */
export function parseCommand(json: string): PageCommand {
  try {
    return schema.parse(JSON.parse(json));
  } catch (cause) {
    throw usageError('that is no command that this beatnote knows; reload the page', { cause });
  }
}
