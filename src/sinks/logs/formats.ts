import { printable } from '../../model/text.js';
import { type Cell, TEXT_COLUMNS } from './tables.js';

/** A way to write a table as lines of text. */
export interface LogFormat {
  readonly extension: string;
  header(columns: readonly string[]): string;
  row(columns: readonly string[], cells: readonly Cell[]): string;
  /** Makes a cell of the user's own words. No other cell needs quoting or escaping. */
  text(words: string): string;
  /** The columns of a file that begins with this line. */
  columnsOf(firstLine: string): string[];
  /** The whole number in a column of a line, or NaN. */
  idOf(line: string, columns: readonly string[], column: string): number;
}

/** What a spreadsheet would run as a formula, or turn into a date or another number. An apostrophe keeps it text. */
const CHANGED_BY_SPREADSHEETS = /^[\s\p{Cc}\p{Cf}]*([=+\-@＝＋－＠]|0\d+$|\d+([-/:e]\d+)+$)/iu;

const csv: LogFormat = {
  extension: '.csv',
  header: (columns): string => `${columns.join(',')}\n`,
  row: (_, cells): string => `${cells.join(',')}\n`,
  text(words: string): string {
    const cell = `${CHANGED_BY_SPREADSHEETS.test(words) ? "'" : ''}${printable(words)}`;
    return /[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  },
  columnsOf: (line): string[] => line.split(',').map((name) => name.replaceAll('"', '')),
  idOf: (line, columns, column): number => Number(line.split(',')[columns.indexOf(column)]),
};

const jsonl: LogFormat = {
  extension: '.jsonl',
  header: (): string => '',
  row(columns, cells): string {
    const values = cells.map((cell, k) =>
      cell === undefined ? 'null' : TEXT_COLUMNS.has(columns[k]) ? `"${cell}"` : cell,
    );
    return `{${values.map((value, k) => `"${columns[k]}":${value}`).join(',')}}\n`;
  },
  text: (words): string => JSON.stringify(words).slice(1, -1),
  columnsOf: (line): string[] => Array.from(line.matchAll(/[{,]\s*"(\w+)"\s*:/g), (match) => match[1]),
  idOf: (line, _, column): number => Number(new RegExp(`"${column}"\\s*:\\s*(\\d+)`).exec(line)?.[1]),
};

export const FORMATS = { csv, jsonl } as const;
export type FormatName = keyof typeof FORMATS;
