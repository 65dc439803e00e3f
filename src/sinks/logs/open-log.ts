import { usageError } from '../../model/errors.js';
import type { Frame } from '../../model/frame.js';
import type { Pass } from '../../model/pass.js';
import { planLogs } from './log-plan.js';
import { Logs } from './logs.js';
import { DETECTIONS, PASSES, TRACKS } from './tables.js';

const TABLES = { tracks: TRACKS, detections: DETECTIONS, passes: PASSES };

export interface LogOptions {
  /** Default `tracks`. */
  readonly of?: 'tracks' | 'detections' | 'passes';
  /** Default: JSON lines for a name that ends in .jsonl, and otherwise CSV. */
  readonly format?: 'csv' | 'jsonl';
  /** What to do with a file that exists: add to it, or replace it. By default it is refused. */
  readonly append?: boolean;
  readonly force?: boolean;
}

/** A log in the same columns as the command line writes. */
export interface Log {
  readonly path: string;
  write(frame: Frame): Promise<void>;
  /** A log of passes also takes those that are still open, from `radar.openPasses()`. */
  close(openPasses?: readonly Pass[]): Promise<void>;
}

/** `target` is a file, a folder that gets a time-stamped file, or `-` for standard output. */
export async function openLog(target: string, options: LogOptions = {}): Promise<Log> {
  const { of = 'tracks', format = 'csv' } = options;
  if (!Object.hasOwn(TABLES, of)) throw usageError(`of cannot be "${of}"; use tracks, detections or passes`);
  if (format !== 'csv' && format !== 'jsonl') throw usageError(`format cannot be "${format}"; use csv or jsonl`);
  const plans = await planLogs([{ table: TABLES[of], target }], options);
  const logs = await Logs.open(plans);
  return {
    path: plans[0].path,
    write: async (frame): Promise<void> => void (await logs.write(frame)),
    close: (passes): Promise<void> => logs.close(passes),
  };
}
