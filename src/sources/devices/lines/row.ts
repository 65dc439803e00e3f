/** Room for the most channels, with labels. */
export const MAX_ROW_CHARACTERS = 4096;

const LABEL = /[A-Za-z_]\w{0,31}: ?/g;
const NUMBER = /^[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)$/i;

/**
 * The numbers on a line, with any labels as Arduino's plotter takes them. A banner or a header gives nothing.
 * A comma is a decimal one inside quotes, between semicolons or tabs, or where `decimalCommas` says so.
 */
export function parseRow(line: string, decimalCommas = false): number[] | undefined {
  if (line.length > MAX_ROW_CHARACTERS) return undefined;
  const text = line
    .replace(/"([^"]*)"/g, (_, cell: string) => (/^\s*[-+]?\d+,\d+\s*$/.test(cell) ? cell.replace(',', '.') : cell))
    .normalize('NFKC')
    .replace(LABEL, '')
    .replaceAll('−', '-');
  const isDecimal = decimalCommas || (/[;\t]/.test(text) && !/,\s/.test(text));
  const cells = (isDecimal ? text.replaceAll(',', '.') : text).split(/[\s,;]+/).filter(Boolean);
  return cells.length > 0 && cells.every((cell) => NUMBER.test(cell)) ? cells.map(Number) : undefined;
}

/** Whether commas with nothing else between the numbers are decimal: no whole number is written as -0 or as 012. */
export function showsDecimalCommas(lines: readonly string[]): boolean {
  const cells = lines.filter((line) => parseRow(line)).flatMap((line) => line.split(/ +/));
  return cells.every((cell) => /^-?(0|[1-9]\d*)(,\d+)?$/.test(cell)) && cells.some((cell) => /^-0,|,0\d/.test(cell));
}
