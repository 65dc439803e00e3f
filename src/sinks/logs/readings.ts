import { inTurn } from '../../config/lock.js';
import type { MeasureResult } from '../../model/measured.js';
import { fileDestination, stdoutDestination } from '../destination.js';
import { statOf } from '../new-file.js';
import { type LogPlan, type LogPolicy, planLog } from './log-plan.js';
import type { Cell, Table } from './tables.js';
import { optional, uncertainty, utcCell } from './tables.js';

/** A reading, with the words that say what it was of. */
export interface LabelledReading extends MeasureResult {
  readonly unixTimeS: number;
  readonly label?: string;
  readonly source: string;
  readonly calibration?: string;
}

/** One row for each target. A reading with none keeps its place with a row that has no figures. */
export const READINGS: Table<LabelledReading> = {
  name: 'readings',
  isEdited: true,
  columns: [
    'time_utc',
    'label',
    'target',
    'range_m',
    'range_uncertainty_m',
    'range_sd_m',
    'velocity_mps',
    'snr_db',
    'sweeps',
    'source',
    'calibration',
  ],
  rows: ({ unixTimeS, label, targets, sweeps, source, calibration }): Cell[][] =>
    (targets.length > 0 ? targets : [undefined]).map((target, k) => [
      utcCell(unixTimeS),
      label,
      target && String(k + 1),
      optional(target?.rangeM, 4),
      uncertainty(target?.rangeUncertaintyM),
      uncertainty(target?.rangeSdM),
      optional(target?.velocityMps, 4),
      optional(target?.snrDb, 1),
      String(sweeps),
      source,
      calibration,
    ]),
};

/** Another reading may have begun the table since it was planned, so it is planned again in its turn. */
export function addReading(path: string, policy: LogPolicy, reading: LabelledReading): Promise<number> {
  const write = async (): Promise<number> =>
    writeReading(await planLog({ table: READINGS, target: path }, policy), reading);
  return path === '-' || statOf(path)?.isFile() === false ? write() : inTurn(path, write);
}

/** Resolves to the number of rows. */
async function writeReading(
  { path, flags, preamble, table, format }: LogPlan<LabelledReading>,
  reading: LabelledReading,
): Promise<number> {
  const [label, source = '', calibration] = [reading.label, reading.source, reading.calibration].map(
    (words) => words && format.text(words),
  );
  const rows = table
    .rows({ ...reading, label, source, calibration }, 0)
    .map((cells) => format.row(table.columns, cells));
  const destination = path === '-' ? stdoutDestination() : fileDestination(path, flags);
  await destination.write(preamble + rows.join('')).finally(() => destination.close());
  return rows.length;
}
