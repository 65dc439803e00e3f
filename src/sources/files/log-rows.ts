import { BeatnoteError } from '../../model/errors.js';
import type { Input } from './input.js';
import { linesOf } from './lines.js';

/** A title, or Excel's `sep=` line, may stand before the header. */
const MOST_PREAMBLE_LINES = 10;

/** One row of one of beatnote's own logs, by column name. A row of JSON that cannot be read has no cells. */
export interface LogRow {
  readonly line: number;
  readonly cells: Readonly<Record<string, string | undefined>>;
}

/** The rows of a log as beatnote wrote it, in CSV or JSON lines, or as a spreadsheet in any country has saved it again. */
export async function* logRowsOf(
  input: Input,
  isHeader: (names: readonly string[]) => boolean,
  refusal = 'is no log of passes or tracks; make one with `beatnote run` and --passes or --csv',
): AsyncGenerator<LogRow> {
  let header: { readonly names: string[]; readonly separator: string } | undefined;
  let [isJson, isEmpty, wasFull] = [false, true, false];
  for await (const { number, text } of linesOf(input)) {
    isEmpty = false;
    // A line of JSON that was cut at either end still has its keys.
    if (!header && (text.startsWith('{') || text.includes('":'))) {
      const cells = jsonCellsOf(text);
      const names = Object.keys(cells);
      isJson ||= isHeader(names);
      if (!isJson && (names.length > 0 || number > MOST_PREAMBLE_LINES)) break;
      yield { line: number, cells };
      continue;
    }
    // Logs that were joined end to end have their header several times.
    if (/velocity_mps|range_m|\bt_s\W+event\b/i.test(text)) {
      const separator = /[\t;,|]/.exec(text)?.[0] ?? ' ';
      const names = fieldsOf(text, separator).map((name) => name.toLowerCase());
      if (!isHeader(names)) break;
      header = { names, separator };
    } else if (header) {
      const { names, separator } = header;
      const fields = fieldsOf(text, separator);
      // A line is trimmed, which takes away the empty first cell of a log with tabs and no dates.
      const shift = separator === '\t' && /^(time_utc|)$/.test(names[0]) && !/[:/]|^\d{5}[.,]/.test(fields[0]) ? 1 : 0;
      // Trimming takes the last empty cells from a line with tabs or spaces, and some programs leave them out of every line.
      const isCut: boolean = wasFull && fields.length < names.length && !/\s/.test(separator);
      wasFull = isCut || fields.length === names.length;
      const cells =
        isCut || fields.length + shift > names.length
          ? {}
          : Object.fromEntries(names.map((name, k) => [name, fields[k - shift] || undefined]));
      if (fields.some(Boolean) && !text.startsWith('#')) yield { line: number, cells };
    } else if (isJson) {
      yield { line: number, cells: {} };
    } else if (number > MOST_PREAMBLE_LINES) break;
  }
  if (!header && !isJson && (!isEmpty || input.progress !== undefined))
    throw new BeatnoteError('format', `${input.name} ${refusal}`);
}

function fieldsOf(text: string, separator: string): string[] {
  if (!text.includes('"')) return text.split(separator).map((field) => field.trim());
  const pattern = new RegExp(`(?:^|[${separator}]) *(?:"([^"]*)"|([^${separator}]*))`, 'g');
  return Array.from(`${text.startsWith(separator) ? '""' : ''}${text}`.matchAll(pattern), ([, quoted, bare]) =>
    (quoted ?? bare).trim(),
  );
}

function jsonCellsOf(text: string): LogRow['cells'] {
  try {
    return Object.fromEntries(
      Object.entries(JSON.parse(text)).map(([name, value]) => [name, value === null ? undefined : String(value)]),
    );
  } catch {
    return {};
  }
}
