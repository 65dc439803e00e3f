/** A whole number in groups of three digits, which may be in quotes. */
const GROUPED = /^"?-?[1-9]\d{0,2}([,.' \u00a0\u202f])\d{3}(\1\d{3})*"?$/;
const SMALL = /^"?-?\d{1,3}"?$/;

const fieldsOf = (line: string, separator: string): string[] =>
  line.match(new RegExp(`"[^"]*"|[^${separator}]+|${separator}`, 'g')) ?? [];

/**
 * A spreadsheet may group the thousands of a column such as `micros()`. `1,265` alone could be a decimal, so the column must
 * show what it is: by a number of three groups, or by whole numbers under a thousand and nothing else beside them.
 */
export function groupingIn(lines: readonly string[]): ((line: string) => string) | undefined {
  const rows = lines.filter((line) => /^"?-?\d/.test(line));
  const last = rows.at(-1) ?? '';
  const separator = /[;\t]/.exec(last)?.[0] ?? ',';
  const places = [...fieldsOf(last, separator).entries()].flatMap(([place, cell]) => {
    // In a line with no other separator, a space parts two numbers.
    if (!GROUPED.test(cell.trim()) || cell === last) return [];
    const cells = rows.map((row) => fieldsOf(row, separator)[place]?.trim() ?? '');
    const others = cells.filter((one) => !GROUPED.test(one));
    const isShown =
      others.some((one) => /\d{3}/.test(one) && SMALL.test(one)) ||
      cells.some((one) => GROUPED.exec(one)?.[2]) ||
      /[' \u00a0\u202f]/.test(cell.trim());
    return isShown && others.filter((one) => !SMALL.test(one)).length <= cells.length / 100 ? place : [];
  });
  if (places.length === 0) return undefined;
  return (line) =>
    fieldsOf(line, separator)
      .map((cell, place) => (places.includes(place) && GROUPED.test(cell.trim()) ? cell.replace(/[^-\d]/g, '') : cell))
      .join('');
}
