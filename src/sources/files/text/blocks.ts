import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import { checkHeld, MAX_ARRAYS, MAX_AXES } from '../arrays/stored-array.js';
import type { TextLine } from '../lines.js';
import { cellsOf, labelsIn } from '../table/cells.js';

/** Some numbers that stand together in text, under a heading or a key. */
export interface Block {
  readonly name: string;
  readonly shape: readonly number[];
  readonly numbers: Float64Array;
}

/** The arrays of numbers in a JSON value, each named by its path of keys. A list of objects gives those of each in turn. */
export function* blocksInJson(value: unknown, name = '', depth = 0): Generator<Block> {
  if (typeof value !== 'object' || value === null || depth > MAX_AXES) return;
  const shape: number[] = [];
  let inner: unknown = value;
  for (; Array.isArray(inner) && shape.length < MAX_AXES; inner = inner[0]) shape.push(inner.length);
  if (Array.isArray(value) && (!Number.isNaN(numberOf(inner)) || inner === null)) {
    if (isRectangular(value, shape))
      yield {
        name,
        shape,
        numbers: Float64Array.from(value.flat(MAX_AXES), numberOf),
      };
    else for (const item of value) yield* blocksInJson(item, name, depth + 1);
    return;
  }
  const before = name ? `${name}.` : '';
  if (!Array.isArray(value)) {
    for (const [key, item] of Object.entries(value).slice(0, MAX_ARRAYS))
      yield* blocksInJson(item, before + key, depth + 1);
    return;
  }
  const fields = Object.entries(Object(value[0]));
  // Objects that hold one sample each are the columns of a table.
  if (value.length >= MIN_RAMP_SAMPLES && fields.every(([, field]) => typeof field !== 'object'))
    for (const [key] of fields.filter(([, field]) => typeof field === 'number'))
      yield {
        name: before + key,
        shape: [value.length],
        numbers: Float64Array.from(value, (item) => Number(item?.[key] ?? Number.NaN)),
      };
  else for (const item of value) yield* blocksInJson(item, name, depth + 1);
}

/** Some programs write their numbers as strings. */
const numberOf = (value: unknown): number =>
  typeof value === 'number' || (typeof value === 'string' && value.trim()) ? Number(value) : Number.NaN;

const isRectangular = (value: unknown, [size, ...inner]: readonly number[]): boolean =>
  size === undefined
    ? !Array.isArray(value)
    : Array.isArray(value) && value.length === size && value.every((item) => isRectangular(item, inner));

/** Nothing, for what is not JSON. Python writes NaN, which is taken for a missing number. */
export function parsedJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/(?<=[[,:]\s*)(NaN|-?Infinity)(?=\s*[\],}])/g, 'null'));
  } catch {
    return undefined;
  }
}

/** The numbers of a line, unless it is a heading or a setting. A garbled number keeps its place. */
export function numbersOnLine({ text }: TextLine, decimalCommas: boolean): number[] | undefined {
  if (/^(#|%|\/\/)/.test(text)) return undefined;
  const cells = cellsOf(text.replace(/[[\]]/g, ' ').trim(), decimalCommas).filter(
    (cell) => cell !== '' && typeof cell !== 'object',
  );
  const numbers = cells.filter((cell) => typeof cell === 'number' || /^-?\d/.test(String(cell)));
  const isSetting = labelsIn(text).length > 0 && numbers.length < MIN_RAMP_SAMPLES;
  if (isSetting || numbers.length <= cells.length / 2) return undefined;
  return numbers.map((cell) => (typeof cell === 'number' ? cell : Number.NaN));
}

/** The numbers under each heading. Those before the first heading are the end of a block whose start was missed. */
export async function* blocksUnderHeadings(
  name: string,
  lines: AsyncIterable<TextLine> | Iterable<TextLine>,
  decimalCommas: boolean,
): AsyncGenerator<Block> {
  let heading: string | undefined;
  let numbers: number[] = [];
  const block = (): Block[] =>
    heading !== undefined && numbers.length > 0
      ? [{ name: heading, shape: [numbers.length], numbers: Float64Array.from(numbers) }]
      : [];
  for await (const line of lines) {
    const own = numbersOnLine(line, decimalCommas);
    if (own) {
      checkHeld(name, 8 * (numbers.length + own.length));
      for (const number of own) numbers.push(number);
    } else if (/\p{L}/u.test(line.text)) {
      yield* block();
      heading = (line.text.slice(0, 80).match(/\p{L}+/gu) ?? []).join(' ');
      numbers = [];
    }
  }
  yield* block();
}
