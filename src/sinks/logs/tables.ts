import type { Detection } from '../../model/detection.js';
import type { Frame } from '../../model/frame.js';
import type { Pass } from '../../model/pass.js';
import { fixed } from '../../model/text.js';
import type { Track } from '../../model/track.js';

/** A number already rounded to text, a word, or nothing. */
export type Cell = string | undefined;

/** The columns of a log, and the rows that each thing that is logged gives. */
export interface Table<T = Frame> {
  readonly name: string;
  /** Whether people keep it in a spreadsheet between runs, so that it is continued in whatever form that has left it. */
  readonly isEdited?: boolean;
  readonly columns: readonly string[];
  /** The column of ids that an appended run goes on from. */
  readonly idColumn?: string;
  /** How many of the columns each earlier version had. */
  readonly earlierWidths?: readonly number[];
  /** `idOffset` is added to the ids, to continue those of an earlier run. `gapS` is the outage since the last row. */
  rows(logged: T, idOffset: number, gapS?: number): Cell[][];
}

export const TEXT_COLUMNS: ReadonlySet<string> = new Set([
  'time_utc',
  'state',
  'direction',
  'label',
  'source',
  'calibration',
  'event',
  'code',
  'message',
]);

export const optional = (value: number | undefined, decimals: number): Cell =>
  value === undefined ? undefined : fixed(value, decimals);

/** Rounds up, so that an uncertainty is never understated, or written as zero. */
export const uncertainty = (value: number | undefined): Cell => optional(value && Math.ceil(value * 1e4) / 1e4, 4);

/** The second that was last written, and its text. Making that is slow, and many rows share it. */
let second = { unixS: Number.NaN, text: '' };

export function utcCell(unixTimeS?: number): Cell {
  if (unixTimeS === undefined) return undefined;
  const ms = Math.round(unixTimeS * 1000);
  const unixS = Math.floor(ms / 1000);
  if (unixS !== second.unixS) second = { unixS, text: new Date(1000 * unixS).toISOString().slice(0, -4) };
  return `${second.text}${String(ms - 1000 * unixS).padStart(3, '0')}Z`;
}

const TRACK_CELLS: Record<string, (track: Track, idOffset: number) => Cell> = {
  track_id: ({ id }, idOffset): Cell => String(id + idOffset),
  state: ({ state }): Cell => state,
  range_m: ({ rangeM }): Cell => optional(rangeM, 4),
  velocity_mps: ({ velocityMps }): Cell => fixed(velocityMps, 4),
  range_sd_m: ({ rangeSdM }): Cell => uncertainty(rangeSdM),
  velocity_sd_mps: ({ velocitySdMps }): Cell => uncertainty(velocitySdMps),
  snr_db: ({ snrDb }): Cell => optional(snrDb, 1),
  displacement_mm: ({ displacementMm }): Cell => optional(displacementMm, 3),
  rcs_dbsm: ({ rcsDbsm }): Cell => optional(rcsDbsm, 1),
  azimuth_deg: ({ azimuthDeg }): Cell => optional(azimuthDeg, 2),
};

const DETECTION_CELLS: Record<string, (detection: Detection) => Cell> = {
  range_m: ({ rangeM }): Cell => optional(rangeM, 4),
  velocity_mps: ({ velocityMps }): Cell => optional(velocityMps, 4),
  snr_db: ({ snrDb }): Cell => optional(snrDb, 1),
  f_up_hz: ({ upHz }): Cell => optional(upHz, 3),
  f_down_hz: ({ downHz }): Cell => optional(downHz, 3),
  azimuth_deg: ({ azimuthDeg }): Cell => optional(azimuthDeg, 2),
};

function tableOf<T>(
  name: Table['name'],
  itemsOf: (frame: Frame) => readonly T[],
  cells: Record<string, (item: T, idOffset: number) => Cell>,
  laterCells: typeof cells = {},
): Table {
  const [writers, laterWriters] = [Object.values(cells), Object.values(laterCells)];
  return {
    name,
    columns: ['time_utc', 't_s', ...Object.keys(cells), 'gap_s', ...Object.keys(laterCells)],
    rows(frame: Frame, idOffset: number, gapS?: number): Cell[][] {
      const items = itemsOf(frame);
      if (items.length === 0) return [];
      const utc = utcCell(frame.unixTimeS);
      const time = fixed(frame.timeS, 6);
      const gap = optional(gapS, 3);
      return items.map((item) => {
        const row = [utc, time];
        for (const write of writers) row.push(write(item, idOffset));
        row.push(gap);
        for (const write of laterWriters) row.push(write(item, idOffset));
        return row;
      });
    },
  };
}

export const TRACKS: Table = {
  ...tableOf('tracks', ({ tracks }) => tracks, TRACK_CELLS, {
    azimuth_sd_deg: ({ azimuthSdDeg }): Cell => uncertainty(azimuthSdDeg),
  }),
  idColumn: 'track_id',
  earlierWidths: [12, 13],
};
export const DETECTIONS: Table = {
  ...tableOf('detections', ({ detections }) => detections, DETECTION_CELLS),
  earlierWidths: [7, 8],
};

const PASS_CELLS: Record<string, (pass: Pass, idOffset: number) => Cell> = {
  time_utc: ({ unixTimeS }): Cell => utcCell(unixTimeS),
  pass_id: ({ id }, idOffset): Cell => String(id + idOffset),
  first_t_s: ({ firstS }): Cell => fixed(firstS, 3),
  last_t_s: ({ lastS }): Cell => fixed(lastS, 3),
  velocity_mps: ({ velocityMps }): Cell => fixed(velocityMps, 3),
  velocity_sd_mps: ({ velocitySdMps }): Cell => uncertainty(velocitySdMps),
  first_range_m: ({ firstRangeM }): Cell => optional(firstRangeM, 2),
  last_range_m: ({ lastRangeM }): Cell => optional(lastRangeM, 2),
  nearest_range_m: ({ nearestRangeM }): Cell => optional(nearestRangeM, 2),
  peak_snr_db: ({ peakSnrDb }): Cell => optional(peakSnrDb, 1),
  direction: ({ direction }): Cell => direction,
  first_azimuth_deg: ({ firstAzimuthDeg }): Cell => optional(firstAzimuthDeg, 1),
  last_azimuth_deg: ({ lastAzimuthDeg }): Cell => optional(lastAzimuthDeg, 1),
};

export const PASSES: Table<Pick<Frame, 'passes'>> = {
  name: 'passes',
  columns: Object.keys(PASS_CELLS),
  idColumn: 'pass_id',
  earlierWidths: [11],
  rows: ({ passes }, idOffset): Cell[][] =>
    passes.map((pass) => Object.values(PASS_CELLS).map((write) => write(pass, idOffset))),
};

/** The version of a table that has just these columns, so that an older log can be continued. */
export function versionWith<T>(table: Table<T>, columns: readonly string[]): Table<T> | undefined {
  const width = columns.length;
  const isKnown = width === table.columns.length || table.earlierWidths?.includes(width);
  if (!isKnown || columns.some((name, k) => name !== table.columns[k])) return undefined;
  return { ...table, columns, rows: (...args): Cell[][] => table.rows(...args).map((cells) => cells.slice(0, width)) };
}
