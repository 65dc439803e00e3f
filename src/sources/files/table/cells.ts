import { type Stamp, stampOf } from '../stamp.js';

export type ParsedCell = number | Stamp | string;

const PLAIN = /^[-\d][-+\d.e,]*$/;
const LABEL = /\b([A-Za-z_µ]\w{0,31}) ?[:=] ?(?=[-+.\d]|nan|inf)/gi;
const NUMBER = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?) ?(?:([mμun]?)[Vs])?$/i;
const NOT_A_NUMBER = /^[-+]?(nan|inf(inity)?|∞)$/i;
const STAMP =
  /(?:\b(\d{4})[-/](\d\d)[-/](\d\d)[ T]|\b)(\d\d?):(\d\d):(\d\d(?:\.\d+|,\d+(?=[;\t"]))?)(Z|[+-]\d\d:\d\d)?( ?-> ?)?/gi;
/** Stands for a stamp while the line is split, and cannot be in it otherwise. */
const STAMP_MARK = '\u0001';
const PREFIXES: Record<string, number> = { m: 1e-3, μ: 1e-6, u: 1e-6, n: 1e-9 };

/**
 * The cells of one line, each in its place. Commas, semicolons, tabs or spaces part them, and labels such as `beat = 512`
 * are left out. A comma is a decimal one inside quotes, between semicolons or tabs, or where `decimalCommas` says so.
 */
export function cellsOf(line: string, decimalCommas = false): ParsedCell[] {
  if (!decimalCommas && PLAIN.test(line)) return line.split(',').map(plainCellOf);
  const stamps: Stamp[] = [];
  const text = line
    .normalize('NFKC')
    .replaceAll(STAMP_MARK, '')
    .replaceAll('−', '-')
    .replace(STAMP, (_, ...fields: string[]) => {
      stamps.push(stampOf(fields));
      return fields[7] ? `${STAMP_MARK} ` : STAMP_MARK;
    })
    .replace(/"([^"]*)"/g, (_, cell: string) =>
      cell.replace(/[,;\t]/g, /^\s*[-+]?\d+,\d+(e[-+]?\d+)?\s*$/i.test(cell) ? '.' : ' '),
    )
    .replace(LABEL, '');
  const isDecimal = decimalCommas || (/[;\t]/.test(text) && !/,\s/.test(text));
  const fields = (isDecimal ? text.replaceAll(',', '.') : text).split(/[,;\t]/).map((field) => field.trim());
  const cellOf = (field: string): ParsedCell => (field === STAMP_MARK ? (stamps.shift() as Stamp) : numberIn(field));
  return fields.flatMap((field) => {
    const words = field.split(/\s+/);
    const isOne = words.length === 1 || NUMBER.test(field);
    // Spaces part the cells of a line that has no other separator, and numbers that stand side by side.
    const isSeveral =
      !isOne && (fields.length === 1 || words.every((word) => word === STAMP_MARK || NUMBER.test(word)));
    return isSeveral ? words.map(cellOf) : cellOf(field);
  });
}

function plainCellOf(field: string): number | string {
  const number = Number(field);
  return field === '' || Number.isNaN(number) ? field : number;
}

function numberIn(field: string): number | string {
  const [, digits, prefix = ''] = NUMBER.exec(field) ?? [];
  if (digits) return Number(digits) * (PREFIXES[prefix.toLowerCase()] ?? 1);
  return NOT_A_NUMBER.test(field) ? Number.NaN : field;
}

export const isFigure = (cell: ParsedCell | undefined): cell is number | Stamp =>
  cell !== undefined && typeof cell !== 'string';

/** The labels of a line, in order. */
export const labelsIn = (line: string): string[] => Array.from(line.matchAll(LABEL), ([, label]) => label);

/** Whether commas with nothing else between the numbers are decimal: no whole number is written as -0 or as 012. */
export function showsDecimalCommas(lines: readonly string[]): boolean {
  const cells = lines.filter((line) => /^[-\d, ]+$/.test(line)).flatMap((line) => line.split(/ +/));
  return cells.every((cell) => /^-?(0|[1-9]\d*)(,\d+)?$/.test(cell)) && cells.some((cell) => /^-0,|,0\d/.test(cell));
}
