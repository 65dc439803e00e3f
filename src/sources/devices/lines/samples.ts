import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { count } from '../../../model/text.js';
import type { SampleStream } from '../../framing/sample-stream.js';
import type { SourceContext } from '../../source.js';

/** The columns and their scale are judged from so many lines. */
const FIRST_ROWS = 2048;
const BLOCK_ROWS = 128;
const USUAL_BITS = [10, 12, 14, 16, 24, 32];
const USUAL_VOLTS = 5;

/** The numbers on a line, with any labels as Arduino's plotter takes them. A banner gives nothing. */
export function parseRow(line: string): number[] | undefined {
  const text = line.replaceAll('"', '').replace(/[A-Za-z_]\w*: ?/g, '');
  // Between semicolons or tabs, a comma is a decimal one.
  const hasDecimalCommas = /[;\t]/.test(text) && !/,\s/.test(text);
  const cells = (hasDecimalCommas ? text.replaceAll(',', '.') : text).split(/[\s,;]+/).filter(Boolean);
  const isNumber = (cell: string): boolean => /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan)$/i.test(cell);
  return cells.length > 0 && cells.every(isNumber) ? cells.map(Number) : undefined;
}

export interface LineSource extends Pick<SampleStream, 'name' | 'live' | 'progress' | 'close'> {
  readonly lines: AsyncIterableIterator<string>;
  /** The error for a source that ends with no samples. */
  empty(): BeatnoteError;
}

/** One sample a line, at a rate that the user must state. */
export async function samplesOf(source: LineSource, context: SourceContext): Promise<SampleStream> {
  const { name } = source;
  const { options, notify } = context;
  const rows = rowsOf(source.lines);
  const first: (number[] | undefined)[] = [];
  for (let next = await rows.next(); !next.done; next = await rows.next())
    if (first.push(next.value) === FIRST_ROWS) break;

  const widths = first.flatMap((row) => row?.length ?? []).sort((a, b) => a - b);
  const width = widths[widths.length >> 1];
  if (widths.length < first.length / 2 || !width) throw source.empty();
  const { sampleRateHz } = options;
  if (!sampleRateHz) {
    throw new BeatnoteError('usage', `${name} does not say how many lines make a second; give --sample-rate`);
  }
  const isWhole = (row?: number[]): row is number[] => row?.length === width;
  const scales = Array.from({ length: width }, (_, column) => scaleOf(first.filter(isWhole).map((row) => row[column])));
  notify(note('settings', `${count(width, 'column')}, read as ${scales.map(({ label }) => label).join('; ')}`));

  async function* blocks(): AsyncGenerator<Float64Array[]> {
    // A port opens in mid-line.
    let held = first.slice(first.findIndex(isWhole) + Number(source.live ?? false));
    for (let ended = false; !ended; held = []) {
      while (!ended && held.length < BLOCK_ROWS) {
        const next = await rows.next();
        ended = next.done === true;
        if (!ended) held.push(next.value);
      }
      if (!held.every(isWhole))
        notify(warning('line', `${name} has a line that is not ${count(width, 'number')}; check --baud`));
      // Such a line spoils its own sweep, and keeps its place in time.
      yield scales.map(({ middle, half }, k) =>
        Float64Array.from(held, (row) => (isWhole(row) ? (row[k] - middle) / half : Number.NaN)),
      );
    }
  }
  return {
    name,
    sampleRateHz,
    channelCount: width,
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
async function* rowsOf(lines: AsyncIterable<string>): AsyncGenerator<number[] | undefined, undefined> {
  let begun = false;
  for await (const line of lines) {
    const row = parseRow(line);
    begun ||= row !== undefined;
    if (begun) yield row;
  }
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
