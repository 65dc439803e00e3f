import { distance } from 'fastest-levenshtein';
import { z } from 'zod';

/** Of every table in every kind of file. */
const KNOWN_KEYS = new Set<string>();

const folded = (key: string): string => key.trim().toLowerCase().replace(/[-\s]/g, '_');

export const isKnownKey = (key: string): boolean => KNOWN_KEYS.has(folded(key));

/** A table that takes its keys in any case, and makes a suggestion for one that it does not know. */
export function table<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.infer<z.ZodObject<Shape>>, unknown> {
  const known = Object.keys(shape);
  for (const key of known) KNOWN_KEYS.add(key);
  const fold = (value: unknown, context: z.RefinementCtx): unknown => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    const keys = Object.keys(value).map(folded);
    // A file of another kind or a later version has other keys, and should be refused for what it is.
    const differs = (key: string, usual?: number): boolean =>
      key in shape && !z.safeParse(shape[key], Object.values(value)[keys.indexOf(key)] ?? usual).success;
    const isForeign = differs('format') || differs('version', 1);
    Object.keys(value).forEach((key, k) => {
      const fault = known.includes(keys[k])
        ? keys.indexOf(keys[k]) < k && 'is given twice; keep one'
        : unknown(key, known);
      if (fault && !isForeign) context.addIssue({ code: 'custom', path: [key], message: fault });
    });
    return Object.fromEntries(Object.values(value).map((item, k) => [keys[k], item]));
  };
  return z.preprocess(fold, z.object(shape));
}

function unknown(key: string, known: string[]): string {
  const written = folded(key).slice(0, 100);
  // Comparing the sorted letters too makes two that changed places a small slip.
  const sorted = (word: string): string => [...word].sort().join('');
  const slip = (word: string): number => distance(written, word) + distance(sorted(written), sorted(word));
  const nearest = known.reduce((best, word) => (slip(word) < slip(best) ? word : best));
  const isNear = distance(written, nearest) <= Math.max(2, nearest.length / 3) || written.startsWith(nearest);
  return `unknown key; ${isNear ? `did you mean "${nearest}"?` : `use ${known.join(', ')}`}`;
}

/** One of some words, in any case. */
export function oneOf<const T extends string>(choices: readonly T[]): z.ZodType<T> {
  const word = z.enum(choices, `must be one of ${choices.join(', ')}`);
  return z.preprocess((value) => (typeof value === 'string' ? value.trim().toLowerCase() : value), word);
}
