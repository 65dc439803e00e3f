import type { z } from 'zod';
import { messageOf } from '../model/errors.js';
import { encodingOf } from '../model/text.js';

/** Each value costs about a hundred times its text in memory. The longest sweep's background has a quarter of these. */
const [MOST_CONTAINERS, MOST_VALUES] = [100_000, 2 ** 20];
const [BRACKET, BRACE, COMMA] = [0x5b, 0x7b, 0x2c];

function isTooIntricate(bytes: Uint8Array): boolean {
  let [containers, values] = [0, 0];
  for (let n = 0; n < bytes.length; n++) {
    if (bytes[n] === BRACKET || bytes[n] === BRACE) containers++;
    else if (bytes[n] === COMMA) values++;
  }
  return containers > MOST_CONTAINERS || values > MOST_VALUES;
}

/** Reads JSON in any encoding that editors save. `refuse` is told what is wrong, and where. */
export function parseJson<T>(bytes: Uint8Array, schema: z.ZodType<T>, refuse: (why: string) => Error): T {
  if (isTooIntricate(bytes)) throw refuse('it has far more lists or values than such a file can');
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
