import type { RadarOptions } from '../config/options.js';
import { checkOptions } from '../config/resolve.js';
import type { ReadingErrors } from '../model/measured.js';
import type { TrafficSummary } from '../track/passes/traffic.js';
import { countLogs } from './count-logs.js';
import { warnOnce } from './instrument.js';
import { readingErrorsOf } from './reading-errors.js';

export type ReportOptions = Pick<RadarOptions, 'minSpeedMps' | 'maxSpeedMps' | 'onNotice'>;

export interface ReadingReportOptions extends Pick<RadarOptions, 'onNotice'> {
  /** The column with the true positions. By default it is found by its name, such as `stated_m`. */
  readonly stated?: string;
}

/** Says how many passed and how fast, from logs of passes, tracks and events, or folders of them. */
export async function report(logs: string | readonly string[], options: ReportOptions = {}): Promise<TrafficSummary> {
  const { minSpeedMps, maxSpeedMps, onNotice = warnOnce() } = options;
  checkOptions({ minSpeedMps, maxSpeedMps });
  return (await countLogs([logs].flat(), { minSpeedMps, maxSpeedMps }, onNotice)).summary;
}

/** Says how far tables of readings are from the positions that they state. */
export function reportReadings(
  tables: string | readonly string[],
  options: ReadingReportOptions = {},
): Promise<ReadingErrors> {
  return readingErrorsOf([tables].flat(), options.stated, options.onNotice ?? warnOnce());
}
