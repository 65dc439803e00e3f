import type { z } from 'zod';
import { messageOf } from '../model/errors.js';
import { encodingOf } from '../model/text.js';

/** Reads JSON in any encoding that editors save. `refuse` is told what is wrong, and where. */
export function parseJson<T>(bytes: Uint8Array, schema: z.ZodType<T>, refuse: (why: string) => Error): T {
  // A title may stand above it.
  const text = new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/^[^{]*\n(?=\s*\{)/, (title) => title.replace(/./g, ' '));
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const at = /position (\d+)/.exec(messageOf(error))?.[1];
    if (!at) throw refuse(`not JSON (${messageOf(error).replace(/\s+/g, ' ')})`);
    const before = text.slice(0, Number(at));
    const why = /\d,$/.test(before) ? 'a number needs a decimal point' : messageOf(error).replace(/ in JSON.*/, '');
    throw refuse(`not JSON at line ${before.split('\n').length} (${why})`);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw refuse([path.join('.'), message].filter(Boolean).join(': '));
}
