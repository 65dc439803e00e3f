import { inTurn } from '../../config/lock.js';
import type { MeasureResult } from '../../model/measured.js';
import { fileDestination, stdoutDestination } from '../destination.js';
import { statOf } from '../new-file.js';
import { type LogPlan, type LogPolicy, planLog } from './log-plan.js';
import type { Cell, Table } from './tables.js';
import { optional, uncertainty, utcCell } from './tables.js';

/** A reading, with the words that say what it was of. */
export interface LabelledReading extends MeasureResult {
  /** Default: now. */
  readonly unixTimeS?: number;
  readonly label?: string;
  readonly source: string;
  readonly calibration?: string;
  /** Where the user says that the target is. */
  readonly statedM?: number;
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
    't_s',
    'clipped',
    'vibration_hz',
    'vibration_mm',
    'azimuth_deg',
    'stated_m',
  ],
  earlierWidths: [11],
  rows: ({
    unixTimeS = Date.now() / 1000,
    label,
    targets,
    sweeps,
    source,
    calibration,
    timeS,
    clipped,
    statedM,
  }): Cell[][] =>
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
      optional(timeS, 3),
      String(clipped),
      optional(target?.vibration?.hz, 4),
      optional(target?.vibration?.amplitudeMm, 4),
      optional(target?.azimuthDeg, 2),
      optional(statedM, 4),
    ]),
};

/** Another reading may have begun the table since it was planned, so it is planned again in its turn. */
export function addReading(path: string, policy: LogPolicy, reading: LabelledReading, isFirst = true): Promise<number> {
  const write = async (): Promise<number> => {
    const plan = await planLog(
      { table: READINGS, target: path },
      isFirst ? policy : { ...policy, append: true, force: false },
    );
    return writeReading(isFirst || isFile ? plan : { ...plan, preamble: '' }, reading);
  };
  const isFile = path !== '-' && statOf(path)?.isFile() !== false;
  return isFile ? inTurn(path, write) : write();
}

/** Resolves to the number of rows, which is none once the reader of a pipe has gone. */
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
  const isRead = await destination.write(preamble + rows.join('')).finally(() => destination.close());
  return isRead === false ? 0 : rows.length;
}
