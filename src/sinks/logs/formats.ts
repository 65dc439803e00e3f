import { type Cell, TEXT_COLUMNS } from './tables.js';

/** A way to write a table as lines of text. No cell ever needs quoting or escaping. */
export interface Format {
  readonly extension: string;
  header(columns: readonly string[]): string;
  row(columns: readonly string[], cells: readonly Cell[]): string;
  /** The columns of a file that begins with this line. */
  columnsOf(firstLine: string): string[];
  /** The `track_id` on a line, or NaN. */
  trackIdOf(line: string): number;
}

const csv: Format = {
  extension: '.csv',
  header: (columns): string => `${columns.join(',')}\n`,
  row: (_, cells): string => `${cells.join(',')}\n`,
  columnsOf: (line): string[] => line.split(','),
  trackIdOf: (line): number => Number(line.split(',')[2]),
};

const jsonl: Format = {
  extension: '.jsonl',
  header: (): string => '',
  row(columns, cells): string {
    const values = cells.map((cell, k) =>
      cell === undefined ? 'null' : TEXT_COLUMNS.has(columns[k]) ? `"${cell}"` : cell,
    );
    return `{${values.map((value, k) => `"${columns[k]}":${value}`).join(',')}}\n`;
  },
  columnsOf: (line): string[] => Array.from(line.matchAll(/[{,]\s*"(\w+)"\s*:/g), (match) => match[1]),
  trackIdOf: (line): number => Number(/"track_id"\s*:\s*(\d+)/.exec(line)?.[1]),
};

export const FORMATS = { csv, jsonl } as const;
export type FormatName = keyof typeof FORMATS;
