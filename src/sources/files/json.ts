import type { z } from 'zod';
import { messageOf } from '../../model/errors.js';
import { encodingOf } from '../../model/text.js';

/** Reads JSON in any encoding that editors save. `refuse` is told what is wrong, and where. */
export function parseJson<T>(bytes: Uint8Array, schema: z.ZodType<T>, refuse: (why: string) => Error): T {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder(encodingOf(bytes)).decode(bytes));
  } catch (error) {
    throw refuse(`not JSON (${messageOf(error)})`);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw refuse([path.join('.'), message].filter(Boolean).join(': '));
}
