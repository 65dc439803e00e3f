import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Notice, note, warning } from '../../model/notice.js';

const [HOUR_S, DAY_S] = [3600, 86_400];

/** Says how fast a recording grows, and warns if its disk cannot hold a day of it, or the run if that is shorter. */
export function diskNotices(path: string, bytesPerS: number, runS: number, freeBytes = freeBytesAt(path)): Notice[] {
  const megabytes = (bytes: number): string => `${Number((bytes / 1e6).toPrecision(2))} MB`;
  const notices = [note('disk', `the recording takes about ${megabytes(bytesPerS * HOUR_S)} an hour`)];
  if (freeBytes < bytesPerS * Math.min(runS, DAY_S)) {
    const lasts = `the ${megabytes(freeBytes)} that are free beside ${path} will last ${(freeBytes / bytesPerS / HOUR_S).toFixed(1)} hours`;
    notices.push(warning('disk', `${lasts}; free some space, record to a larger disk, or keep only the logs`));
  }
  return notices;
}

/** Infinite where the system will not say. */
function freeBytesAt(path: string): number {
  try {
    const { bavail, bsize } = statfsSync(dirname(path));
    return bavail * bsize;
  } catch {
    return Infinity;
  }
}
