import { z } from 'zod';
import type { OptionKey, OptionValue } from './option-table.js';
import { OPTIONS } from './option-table.js';
import type { RadarOptions } from './options.js';

type Schemas<K extends OptionKey> = { [Key in K]: z.ZodOptional<z.ZodType<NonNullable<RadarOptions[Key]>>> };

/** For options that come as JSON in SI units, as from a recording or the page. */
export function valueSchemas<K extends OptionKey>(keys: readonly K[]): Schemas<K> {
  return Object.fromEntries(keys.map((key) => [key, schemaOf(OPTIONS[key].value).optional()])) as Schemas<K>;
}

function schemaOf(value: OptionValue): z.ZodType {
  if (value.type === 'number') return z.number();
  if (value.type === 'choice') return z.enum(value.choices);
  if (value.type === 'choices') return z.array(z.enum(value.choices));
  if (value.type === 'repeated') return z.array(z.string());
  return value.type === 'switch' ? z.boolean() : z.string();
}
