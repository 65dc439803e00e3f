import { FORMATS, type LogFormat } from './formats.js';

// A CSV file as a spreadsheet has saved it again: with its own separator, decimal mark and line ending, and perhaps more columns.

function headerOf(head: string): { separator: string; names: string[] } {
  const line = head
    .split(/[\r\n]/)[0]
    .trimEnd()
    .replace(/^\ufeff/, '');
  const separator = /[,;\t]/.exec(line)?.[0] ?? ',';
  const cells = `${line}${separator}`.match(new RegExp(`("[^"]*"|[^${separator}]*)${separator}`, 'g')) ?? [];
  return { separator, names: cells.map((cell) => cell.slice(0, -1).replaceAll('"', '').trim().toLowerCase()) };
}

/** The format that continues a file which begins with `head`, if that still has all these columns. */
export function resavedCsv(head: string, columns: readonly string[]): LogFormat | undefined {
  const { separator, names } = headerOf(head);
  if (columns.some((column) => !names.includes(column))) return undefined;
  const hasDecimalCommas = new RegExp(
    separator === ',' ? '"-?\\d+,\\d+"' : `${separator}"?-?\\d+,\\d+"?${separator}`,
  ).test(head);
  const written = (cell = ''): string => {
    if (!hasDecimalCommas || !/^-?\d+\.\d+$/.test(cell)) return cell;
    return separator === ',' ? `"${cell.replace('.', ',')}"` : cell.replace('.', ',');
  };
  const ending = head.includes('\r\n') ? '\r\n' : '\n';
  return {
    ...FORMATS.csv,
    row: (own, cells): string => names.map((name) => written(cells[own.indexOf(name)])).join(separator) + ending,
  };
}

/** Why a file that begins with `head` cannot be continued, as the end of a sentence. */
export function differenceOf(head: string, columns: readonly string[]): string {
  if (head.includes('\0')) return 'it is saved as UTF-16, and not as UTF-8';
  const { separator, names } = headerOf(head);
  const missing = columns.filter((column) => !names.includes(column));
  const extra = names.filter((name) => !columns.includes(name));
  if (missing.length === columns.length || head.startsWith('{')) return 'its first line does not name those columns';
  if (missing.length > 0) return `it lacks ${missing.join(', ')}`;
  if (extra.length > 0) return `it also has ${extra.join(', ') || 'a column with no name'}`;
  return separator === ',' ? 'its columns are in another order' : 'its columns are not parted by commas';
}
