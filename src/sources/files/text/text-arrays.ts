import { parseAxes } from '../../../config/axes.js';
import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import { count, encodingOf } from '../../../model/text.js';
import type { SourceContext } from '../../source.js';
import { chooseArray } from '../arrays/array-layout.js';
import { iqPairOf } from '../arrays/names.js';
import { hasSizes, shapedAs } from '../arrays/stated-shape.js';
import { type ArrayFile, type StoredArray, TEXT_TYPE } from '../arrays/stored-array.js';
import type { Input } from '../input.js';
import { linesOf, type TextLine } from '../lines.js';
import { showsDecimalCommas } from '../table/cells.js';
import { arraysOfBlocks } from './block-arrays.js';
import { type Block, blocksInJson, blocksUnderHeadings, numbersOnLine, parsedJson } from './blocks.js';
import { plainLineOf } from './plain-line.js';

/** What kind of text a file is, is judged from so many bytes and lines. A pipe must not wait long. */
const [HEAD_BYTES, PIPE_HEAD_BYTES, HEAD_LINES] = [2 ** 20, 2 ** 16, 4096];
const CHUNK_NUMBERS = 4096;
/** A JSON document is parsed whole, which takes several times its size in memory. */
const MAX_JSON_BYTES = 32 * 2 ** 20;

/** The blocks of a text: the first ones, which show what it holds, and all of them. */
interface Blocks {
  readonly first: readonly Block[];
  readonly all: AsyncIterable<Block>;
  readonly isWhole: boolean;
}

/** Finds the numbers of JSON, of blocks under headings, or of any text that `--axes` describes. Other text is a table. */
export async function textArraysOf(input: Input, context: SourceContext): Promise<ArrayFile | undefined> {
  const { options, notify } = context;
  const { name } = input;
  const bytes = await input.peek(
    input.progress === undefined && options.axes === undefined ? PIPE_HEAD_BYTES : HEAD_BYTES,
  );
  const isWhole = input.leftBytes <= bytes.length;
  const texts = new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .split(/\r\n|\r|\n/)
    .map((text) => text.trim())
    .filter(Boolean);
  const head = texts
    .slice(0, isWhole || texts.length === 1 ? HEAD_LINES : Math.min(HEAD_LINES, texts.length - 1))
    .map((text, k) => plainLineOf({ number: k + 1, text }));
  const decimalCommas = showsDecimalCommas(head.map(({ text }) => text));
  const blocks =
    (await jsonBlocksOf(input, head, isWhole, context)) ??
    (await headedBlocksOf(input, head, isWhole, decimalCommas, context));
  const fileOf = (arrays: StoredArray[]): ArrayFile => ({
    name,
    arrays,
    others: [],
    progress: (): number | undefined => input.progress,
    close: (): void => input.close(),
  });
  if (!blocks)
    return options.axes === undefined ? undefined : fileOf([await shapedLines(input, head, decimalCommas, context)]);

  const reading = { file: name, wanted: options.array, outer: options.prfHz ? 'chirp' : 'frame', notify } as const;
  const arrays = arraysOfBlocks(blocks.first, blocks.all, blocks.isWhole, reading);
  if (!hasSizes(options.axes)) return fileOf(arrays);
  // Sizes describe the numbers in reading order, whatever brackets and headings stand between them.
  const only = options.array === undefined ? undefined : chooseArray(fileOf(arrays), options.array).name;
  async function* numbers({ all }: Blocks): AsyncGenerator<Float64Array> {
    for await (const block of all)
      if (only ? (block.name || 'samples') === only : block.numbers.length >= MIN_RAMP_SAMPLES) yield block.numbers;
  }
  const bare = {
    name: only ?? 'samples',
    complex: false,
    type: TEXT_TYPE,
    numbers: (): AsyncIterable<Float64Array> => numbers(blocks),
  };
  return fileOf([await shapedAs(bare, parseAxes(options.axes ?? ''))]);
}

async function* plainLinesOf(input: Input): AsyncGenerator<TextLine> {
  for await (const line of linesOf(input)) yield plainLineOf(line);
}

async function jsonBlocksOf(
  input: Input,
  head: readonly TextLine[],
  isWhole: boolean,
  { notify }: SourceContext,
): Promise<Blocks | undefined> {
  const inLine = ({ text }: TextLine): Block[] | undefined => {
    const start = text.search(/[{[]/);
    const value = start < 0 ? undefined : parsedJson(text.slice(start).replace(/,$/, '').replaceAll("'", '"'));
    return value === undefined ? undefined : [...blocksInJson(value)];
  };
  const opens =
    /^(\{\s*("|$)|\[\s*([[{]|$))/.test(head[0]?.text ?? '') || (head.length === 1 && head[0].text.startsWith('['));
  const isDocument =
    opens && (head.length === 1 || (!inLine(head[0]) && (/[{[]$/.test(head[0].text) || !inLine(head[1]))));
  if (isDocument) {
    const bytes = await input.whole(MAX_JSON_BYTES);
    const value = parsedJson(new TextDecoder(encodingOf(bytes)).decode(bytes));
    if (value === undefined)
      throw new BeatnoteError(
        'format',
        `${input.name} begins as JSON does, but is cut short or damaged; save or copy it again`,
      );
    const first = [...blocksInJson(value)];
    return { first, all: toAsync(first), isWhole: true };
  }
  const first = head.flatMap((line) => inLine(line) ?? []);
  if (!first.some(({ numbers }) => numbers.length >= MIN_RAMP_SAMPLES)) return undefined;
  async function* all(): AsyncGenerator<Block> {
    const bad: number[] = [];
    for await (const line of plainLinesOf(input)) {
      const own = inLine(line);
      if (own) yield* own;
      else if (/[{[]/.test(line.text)) bad.push(line.number);
    }
    const fault = `${input.name}: left out ${count(bad.length, 'line')} of broken JSON, the first on line ${bad[0]}`;
    if (bad.length > 0) notify(warning('line', `${fault}; check what logged it`));
  }
  return { first, all: all(), isWhole: isWhole && head.length < HEAD_LINES };
}

async function* toAsync<T>(items: readonly T[]): AsyncGenerator<T> {
  yield* items;
}

/** A heading that only parts bursts of one kind belongs to a table. */
async function headedBlocksOf(
  input: Input,
  head: readonly TextLine[],
  isWhole: boolean,
  decimalCommas: boolean,
  { options }: SourceContext,
): Promise<Blocks | undefined> {
  const first: Block[] = [];
  for await (const block of blocksUnderHeadings(input.name, head, decimalCommas)) first.push(block);
  const names = [...new Set(first.filter(({ numbers }) => numbers.length >= MIN_RAMP_SAMPLES).map(({ name }) => name))];
  if (!iqPairOf(names, String) && !names.includes(options.array ?? '')) return undefined;
  return {
    first,
    all: blocksUnderHeadings(input.name, plainLinesOf(input), decimalCommas),
    isWhole: isWhole && head.length < HEAD_LINES,
  };
}

/** All the numbers of a text in reading order. Of two axes with no size, the inner one fills a line. */
function shapedLines(
  input: Input,
  head: readonly TextLine[],
  decimalCommas: boolean,
  { options, notify }: SourceContext,
): Promise<StoredArray> {
  const axes = parseAxes(options.axes ?? '');
  const onLine = numbersOnLine(head[head.length >> 1] ?? { number: 1, text: '' }, decimalCommas)?.length ?? 0;
  const inner = axes.findLastIndex(({ size }) => !size);
  const size = onLine / axes.slice(inner + 1).reduce((product, axis) => product * (axis.size ?? 1), 1);
  if (axes.filter((axis) => !axis.size).length === 2 && Number.isInteger(size) && size > 1)
    axes[inner] = { ...axes[inner], size };
  async function* numbers(): AsyncGenerator<Float64Array> {
    let [passedOver, chunk] = [0, [] as number[]];
    for await (const line of plainLinesOf(input)) {
      const own = numbersOnLine(line, decimalCommas);
      // Pandas names the columns by their numbers.
      if (!own || (line.number === 1 && own.length > 2 && own.every((value, k) => value === k))) passedOver++;
      else for (const value of own) chunk.push(value);
      if (chunk.length < CHUNK_NUMBERS) continue;
      yield Float64Array.from(chunk);
      chunk = [];
    }
    if (passedOver > 0) notify(note('text', `passed over ${count(passedOver, 'line')} of text among the numbers`));
    yield Float64Array.from(chunk);
  }
  return shapedAs({ name: 'samples', complex: false, type: TEXT_TYPE, numbers }, axes);
}
