import { stat } from 'node:fs/promises';
import { LineFit, mean } from '../dsp/statistics.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import type { ReadingErrors, StatedReading } from '../model/measured.js';
import { type Notify, warning } from '../model/notice.js';
import { count } from '../model/text.js';
import { parseQuantity } from '../model/units.js';
import { Input } from '../sources/files/input.js';
import { numberIn } from '../sources/files/log-cells.js';
import { type LogRow, logRowsOf } from '../sources/files/log-rows.js';

const STATED = /^(stated|true|truth|position|distance|expected|taped?|reference|actual)(?![a-z])/;
const isReadings = (names: readonly string[]): boolean =>
  names.includes('range_m') && names.includes('range_uncertainty_m');

async function* rowsIn(path: string): AsyncGenerator<LogRow> {
  const input = await Input.open(path);
  try {
    yield* logRowsOf(input, isReadings, 'is no table of readings; make one with `beatnote measure --csv`');
  } finally {
    input.close();
  }
}

export async function isTableOfReadings(path: string): Promise<boolean> {
  try {
    if (!(await stat(path).catch(() => undefined))?.isFile()) return false;
    // A line that was cut has no cells, and could be of any log.
    for await (const { cells } of rowsIn(path)) if (Object.keys(cells).length > 0) return true;
  } catch (error) {
    if (!(error instanceof BeatnoteError)) throw error;
  }
  return false;
}

/** A cell's own unit, or else the one that ends its column's name, or else metres. */
function lengthIn(cell: string | undefined, column: string): number {
  const [, number, unit = /(?<![a-z])([mc]?m)\W*$/.exec(column)?.[1] ?? 'm'] =
    /^(.*?) ?([mc]?m)?$/.exec(cell ?? '') ?? [];
  return (numberIn(number) ?? Number.NaN) * parseQuantity(`1${unit}`, 'length');
}

/** Holds tables of readings against the positions that one of their columns states. Of each reading, the nearest target counts. */
export async function readingErrorsOf(
  paths: readonly string[],
  named: string | undefined,
  notify: Notify,
): Promise<ReadingErrors> {
  const points: StatedReading[] = [];
  let unstated = 0;
  for (const path of paths) {
    const readings: LogRow['cells'][][] = [];
    for await (const { cells } of rowsIn(path)) {
      if (Number(cells.target) > 1) readings.at(-1)?.push(cells);
      else readings.push([cells]);
    }
    const filled = [...new Set(readings.flat().flatMap((cells) => Object.keys(cells).filter((name) => cells[name])))];
    const column = filled.find((name) => (named ? name === named.toLowerCase() : STATED.test(name)));
    if (!column)
      throw usageError(
        `${path} has no ${named ? `column "${named}"` : 'stated positions'}; fill in a column stated_m, or name yours with --stated`,
      );
    for (const rows of readings) {
      const statedM = lengthIn(rows.find((cells) => cells[column])?.[column], column);
      const [nearest] = rows
        .map((cells) => ({
          statedM,
          errorM: (numberIn(cells.range_m) ?? Number.NaN) - statedM,
          uncertaintyM: numberIn(cells.range_uncertainty_m) || 0,
        }))
        .filter(({ errorM }) => Number.isFinite(errorM))
        .sort((a, b) => Math.abs(a.errorM) - Math.abs(b.errorM));
      if (nearest) points.push(nearest);
      else unstated++;
    }
  }
  if (points.length === 0)
    throw usageError('no reading has both a range and a stated position; write each such as 2.5 or 250cm');
  if (unstated > 0)
    notify(warning('rows', `left out ${count(unstated, 'reading')} with no range or no stated position`));
  return {
    points,
    meanM: mean(points.map(({ errorM }) => errorM)),
    rmsM: Math.sqrt(mean(points.map(({ errorM }) => errorM ** 2))),
    line: lineThrough(points),
  };
}

function lineThrough(points: readonly StatedReading[]): ReadingErrors['line'] {
  const positionsM = points.map(({ statedM }) => statedM);
  if (points.length < 3 || new Set(positionsM).size < 2) return undefined;
  const fit = new LineFit();
  for (const { statedM, errorM } of points) fit.add(statedM, errorM);
  const { slope, slopeSd, residualSd: residualSdM, meanY } = fit;
  const offsetSdM = slopeSd * Math.sqrt(mean(positionsM.map((positionM) => positionM ** 2)));
  return { slope, slopeSd, offsetM: meanY - slope * mean(positionsM), offsetSdM, residualSdM };
}
