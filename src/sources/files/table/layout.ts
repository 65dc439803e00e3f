import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import type { TextLine } from '../lines.js';
import type { Stamp } from '../stamp.js';
import type { ParsedCell } from './cells.js';
import { cellsOf, isFigure, labelsIn, showsDecimalCommas } from './cells.js';
import { groupingIn } from './thousands.js';

/** Text that comes back after the same number of rows in this share of its returns marks bursts. */
const REGULAR_SHARE = 0.8;
/** Names and units take up to this many lines above the first row. */
const HEADER_LINES = 2;
const BLANK = '\n';

export interface TableColumn {
  /** Its place among the cells of a line. */
  readonly place: number;
  /** What the header says of it, with any unit. */
  readonly name: string;
  /** One of its cells, if they are dates or times of day. */
  readonly stamp?: Stamp;
}

/** A line above the first row of a table. */
export interface PreambleLine {
  readonly text: string;
  readonly cells: readonly ParsedCell[];
}

/** The numbers of one line, a pause that some lines mark, or a line that cannot be read. */
export type Entry = number[] | 'pause' | TextLine;

/** Where the numbers of a table stand, found from its first lines. */
export class TableLayout {
  readonly columns: readonly TableColumn[];
  readonly preamble: readonly PreambleLine[];
  /** The index of the first row among those lines. */
  readonly firstRow: number;
  /** A line with a column whose numbers are written as an accountant's, as in `(0.5)` or `0.5-`. */
  readonly misspelt?: TextLine;
  readonly #decimalCommas: boolean;
  /** Takes out the marks that group the thousands of a column. */
  readonly #grouping?: (line: string) => string;
  /** The lines that part bursts, without their digits. */
  readonly #markers: ReadonlySet<string>;
  #lastNumber?: number;

  /** It has no columns if most of the lines hold no numbers. */
  constructor(lines: readonly TextLine[]) {
    this.#decimalCommas = showsDecimalCommas(lines.slice(lines.length >> 1).map(({ text }) => text));
    this.#grouping = groupingIn(lines.map(({ text }) => text));
    const cells = lines.map((line) => this.#cellsOf(line));
    // A preamble may have numbers of its own, so the later half of the lines decides.
    const late = cells.slice(cells.length >> 1);
    const counts: number[] = [];
    for (const row of late)
      for (const [place, cell] of row.entries()) counts[place] = (counts[place] ?? 0) + Number(isFigure(cell));
    const hasFigures = (place: number): boolean => counts[place] > late.length / 2;
    const places = [...counts.keys()].filter(hasFigures);
    // A column that holds numbers in some other spelling must not vanish in silence.
    const isMisspelt = (row: readonly ParsedCell[], place: number): boolean =>
      !hasFigures(place) && /^[(-]?\d[\d.,]*[)-]$/.test(String(row[place]));
    const misspelt = late.filter((row) => row.some((_, place) => isMisspelt(row, place)));
    this.misspelt = misspelt.length > late.length / 4 ? lines[cells.indexOf(misspelt[0])] : undefined;
    const isRow = (row: readonly ParsedCell[]): boolean => places.every((place) => isFigure(row[place]));
    // Pandas names the columns by their numbers.
    const isNumbering = (row: readonly ParsedCell[]): boolean =>
      places.length > 1 && places.every((place, k) => row[place] === k);
    const first = cells.findIndex(
      (row, k) => isRow(row) && (k + 1 === cells.length || isRow(cells[k + 1]) || places.length >= MIN_RAMP_SAMPLES),
    );
    this.firstRow =
      first +
      Number(
        first >= 0 && isNumbering(cells[first]) && !isNumbering(cells[first + 1] ?? []) && first + 1 < cells.length,
      );
    this.preamble = lines.slice(0, Math.max(0, first)).map(({ text }, k) => ({ text, cells: cells[k] }));

    const width = Math.max(0, ...places.slice(-1)) + 1;
    const header = this.preamble
      .slice(-HEADER_LINES)
      .map((line) => withUnitsJoined(line.cells))
      // A setting such as `Time interval:, 125us` names no column.
      .filter((row) => row.length >= width && !/:$/.test(String(row[0])) && !isFigure(row[places.at(-1) ?? 0]));
    const labels = labelsIn(lines[this.firstRow]?.text ?? '');
    this.columns = (first < 0 ? [] : places).map((place, k) => {
      const cell = cells[this.firstRow][place];
      const name =
        labels.length === places.length
          ? labels[k]
          : header
              .map((row) => row[place])
              .filter((word) => typeof word === 'string')
              .join(' ')
              .trim();
      return { place, name, stamp: typeof cell === 'object' ? cell : undefined };
    });
    this.#markers = markersIn(
      lines,
      cells.map((row) => !!this.#numbersIn(row)),
      this.firstRow,
    );
  }

  /** Takes the lines in order, from the first row on. */
  entriesOf(line: TextLine): Entry[] {
    const isAfterBlank = this.#markers.has(BLANK) && line.number > (this.#lastNumber ?? Infinity) + 1;
    this.#lastNumber = line.number;
    const entry = this.#numbersIn(this.#cellsOf(line)) ?? (this.#markers.has(skeletonOf(line)) ? 'pause' : line);
    return isAfterBlank ? ['pause', entry] : [entry];
  }

  #cellsOf({ text }: TextLine): ParsedCell[] {
    return cellsOf(this.#grouping?.(text) ?? text, this.#decimalCommas);
  }

  /** Two lines that have run together have too many numbers. Text beside them, as in a Tektronix file, may have some too. */
  #numbersIn(cells: readonly ParsedCell[]): number[] | undefined {
    const numbers: number[] = [];
    for (const { place } of this.columns) {
      const cell = cells[place];
      if (!isFigure(cell) && (cell !== '' || cells.length === 1)) return undefined;
      numbers.push(typeof cell === 'object' ? cell.seconds : cell === '' ? Number.NaN : cell);
    }
    return cells.length > numbers.length && cells.every(isFigure) ? undefined : numbers;
  }
}

/** In a header that spaces part, `Time (s)` has become two cells. */
function withUnitsJoined(cells: readonly ParsedCell[]): ParsedCell[] {
  const isUnit = (cell?: ParsedCell): boolean => typeof cell === 'string' && /^[([].*[)\]]$/.test(cell);
  if (isUnit(cells[0])) return [...cells];
  return cells.flatMap((cell, k) => (isUnit(cell) ? [] : isUnit(cells[k + 1]) ? `${cell} ${cells[k + 1]}` : [cell]));
}

const skeletonOf = ({ text }: TextLine): string => text.slice(0, 80).replace(/[\d.\s]+/g, '');

/** The lines that come back after the same number of rows each time. */
function markersIn(lines: readonly TextLine[], isRow: readonly boolean[], firstRow: number): Set<string> {
  const rowsBefore = new Map<string, number[]>();
  const see = (skeleton: string, rows: number): void =>
    void rowsBefore.set(skeleton, [...(rowsBefore.get(skeleton)?.slice(-64) ?? []), rows]);
  let rows = 0;
  for (const [k, line] of lines.entries()) {
    if (k > Math.max(0, firstRow) && line.number > lines[k - 1].number + 1) see(BLANK, rows);
    if (k >= firstRow && isRow[k]) rows++;
    else see(skeletonOf(line), rows);
  }
  const isRegular = (seen: readonly number[]): boolean => {
    const spacings = seen.slice(1).map((at, k) => at - seen[k]);
    const usual = spacings[spacings.length >> 1];
    const isRepeated = spacings.length > 1 || seen[0] === 0 || seen[0] === usual;
    return (
      isRepeated &&
      usual >= MIN_RAMP_SAMPLES &&
      spacings.filter((spacing) => spacing === usual).length >= REGULAR_SHARE * spacings.length
    );
  };
  return new Set([...rowsBefore].flatMap(([skeleton, seen]) => (isRegular(seen) ? [skeleton] : [])));
}
