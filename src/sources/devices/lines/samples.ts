import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { count } from '../../../model/text.js';
import { MAX_CHANNELS } from '../../files/interleaved.js';
import type { TextLine } from '../../files/lines.js';
import type { SourceContext } from '../../source.js';
import type { SampleStream } from '../../sync/sample-stream.js';
import { MAX_ROW_CHARACTERS, parseRow, showsDecimalCommas } from './row.js';

/** The columns and their scale are judged from so many lines. */
const FIRST_ROWS = 2048;
const BLOCK_ROWS = 128;
const USUAL_BITS = [10, 12, 14, 16, 24, 32];
const USUAL_VOLTS = 5;

/** Titles and banners. A file that goes on for longer holds no samples. */
const MAX_LEADING_LINES = 10_000;
const BEGINS_AS_ROW = /^"?-?[\d.]{1,30}"?[,;\t]/;

export interface LineSource extends Pick<SampleStream, 'name' | 'live' | 'progress' | 'close'> {
  readonly lines: AsyncIterableIterator<TextLine>;
  /** The error for a source that ends with no samples. */
  empty(example?: TextLine): BeatnoteError;
}

/** One sample a line, at a rate that the user must state. */
export async function samplesOf(source: LineSource, context: SourceContext): Promise<SampleStream> {
  const { name } = source;
  const { options, notify } = context;
  const lines = await firstLinesOf(source.lines);
  const decimalCommas = showsDecimalCommas(lines.map(({ text }) => text));
  const first = lines.map(({ text }) => parseRow(text, decimalCommas));

  const widths = first.flatMap((row) => row?.length ?? []).sort((a, b) => a - b);
  const width = widths[widths.length >> 1];
  if (widths.length < first.length / 2 || !width) throw source.empty(lines[first.indexOf(undefined)]);
  if (width > MAX_CHANNELS) {
    const fault = `has ${width} numbers, and ${MAX_CHANNELS} is the most`;
    throw new BeatnoteError('format', `${name}, line ${lines[0].number} ${fault}; write one sample on each line`);
  }
  const { sampleRateHz } = options;
  if (!sampleRateHz) {
    throw new BeatnoteError('usage', `${name} does not say how many lines make a second; give --sample-rate`);
  }
  const isWhole = (row?: number[]): row is number[] => row?.length === width;
  const wholeRows = first.filter(isWhole);
  const columns = Array.from({ length: width }, (_, k) => wholeRows.map((row) => row[k]));
  // A spreadsheet's index or time is no channel. Roles that are stated name every column.
  const isCounter = (column: number[]): boolean =>
    !options.channels && width > 1 && column.every((value, n) => n === 0 || value > column[n - 1]);
  const scales = columns.flatMap((column, k) => (isCounter(column) ? [] : { ...scaleOf(column), k }));
  if (scales.length === 0) throw source.empty();
  const labels = columns.map(
    (_, k) => scales.find((scale) => scale.k === k)?.label ?? 'a count or a time, and left out',
  );
  notify(note('settings', `${count(width, 'column')}, read as ${labels.join('; ')}`));

  const rowOf = ({ number, text }: TextLine): number[] | undefined => {
    const row = parseRow(text, decimalCommas);
    if (isWhole(row)) return row;
    const advice = source.live ? 'check --baud' : 'its sweep is skipped, so correct it';
    notify(warning('line', `${name}, line ${number} is not ${count(width, 'number')}; ${advice}`));
    return undefined;
  };

  async function* blocks(): AsyncGenerator<Float64Array[]> {
    // A port opens in mid-line.
    let held = lines.slice(source.live ? first.findIndex(isWhole) + 1 : 0).map(rowOf);
    for (let ended = false; !ended; held = []) {
      while (!ended && held.length < BLOCK_ROWS) {
        const next = await source.lines.next();
        ended = next.done === true;
        if (!ended) held.push(rowOf(next.value));
      }
      // A bad line spoils its own sweep, and keeps its place in time.
      yield scales.map(({ middle, half, k }) =>
        Float64Array.from(held, (row) => (row ? (row[k] - middle) / half : Number.NaN)),
      );
    }
  }
  return {
    name,
    sampleRateHz,
    channelCount: scales.length,
    live: source.live,
    startUnixS: source.live ? Date.now() / 1000 - first.length / sampleRateHz : undefined,
    blocks: blocks(),
    get progress(): number | undefined {
      return source.progress;
    },
    close: source.close,
  };
}

/** Banners before the first sample are left out. */
async function firstLinesOf(lines: AsyncIterator<TextLine>): Promise<TextLine[]> {
  const first: TextLine[] = [];
  while (first.length < FIRST_ROWS) {
    const { done, value } = await lines.next();
    if (done || (first.length === 0 && value.number > MAX_LEADING_LINES)) break;
    if (first.length > 0 || parseRow(value.text) || BEGINS_AS_ROW.test(value.text))
      first.push({ ...value, text: value.text.slice(0, MAX_ROW_CHARACTERS + 1) });
  }
  return first;
}

/** Only the warnings about levels depend on this guess. */
function scaleOf(column: readonly number[]): { middle: number; half: number; label: string } {
  const values = column.filter(Number.isFinite);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const size = Math.max(most, -least);
  if (size <= 1) return { middle: 0, half: 1, label: '±1' };
  const unit = values.every(Number.isInteger) || size > USUAL_VOLTS ? 'counts' : 'V';
  const span = least < 0 ? 2 * size : size;
  const bits = USUAL_BITS.find((usual) => span < 2 ** usual) ?? Math.ceil(Math.log2(span));
  const top = unit === 'V' ? USUAL_VOLTS * (least < 0 ? 2 : 1) : 2 ** bits;
  const label = least < 0 ? `±${top / 2} ${unit}` : `0 to ${top} ${unit}`;
  return { middle: least < 0 ? 0 : top / 2, half: top / 2, label };
}
