import { SPEED_UNITS, type SpeedUnit } from '../model/units.js';
import type { HourCounts, TrafficSummary } from '../track/passes/traffic.js';
import { utcCell } from './logs/tables.js';

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** Such as `2026-10-01 22:00` on the local clock, or `hour 3` of a run that has no dates. */
export function hourName({ unixTimeS, startS = 0 }: HourCounts): string {
  if (unixTimeS === undefined) return `hour ${startS / 3600 + 1}`;
  const date = new Date(1000 * unixTimeS);
  return `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())} ${twoDigits(date.getHours())}:00`;
}

export const timeZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';

/** How many, and how fast. */
export function trafficLines(summary: TrafficSummary, unit: SpeedUnit): string[] {
  const { passes, toward, away, medianMps, percentile85Mps, highestMps } = summary;
  if (passes === 0) return ['0 passes'];
  const unknown = passes - toward - away;
  const speed = (mps = 0): string => `${(mps / SPEED_UNITS[unit]).toFixed(1)} ${unit}`;
  return [
    `${passes} ${passes === 1 ? 'pass' : 'passes'}: ${toward} toward, ${away} away${unknown > 0 ? `, ${unknown} of unknown direction` : ''}`,
    `median speed ${speed(medianMps)}, 85th percentile ${speed(percentile85Mps)}, highest ${speed(highestMps)}`,
  ];
}

/** A table of the counts by the hour. */
export function hourLines({ hours }: TrafficSummary): string[] {
  if (hours.length === 0) return [];
  const title = hours.some(({ unixTimeS }) => unixTimeS !== undefined) ? `hour (${timeZone()})` : 'of the run';
  const isWatched = hours.some(({ watchedS }) => watchedS !== undefined);
  const watchedOf = ({ watchedS }: HourCounts): string[] =>
    watchedS === undefined ? [] : [`${Math.round(watchedS / 36)}%`];
  const rows = [
    [title, 'passes', 'toward', 'away', ...(isWatched ? ['watched'] : [])],
    ...hours.map((hour) => [hourName(hour), hour.passes, hour.toward, hour.away, ...watchedOf(hour)].map(String)),
  ];
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, ...counts]) => name.padEnd(width) + counts.map((count) => count.padStart(8)).join(''));
}

/** For programs, in SI units and with the names that the logs use. */
export function trafficJson({
  passes,
  toward,
  away,
  medianMps,
  percentile85Mps,
  highestMps,
  hours,
}: TrafficSummary): object {
  const rounded = (mps?: number): number | null => (mps === undefined ? null : Number(mps.toFixed(3)));
  return {
    passes,
    toward,
    away,
    unknown_direction: passes - toward - away,
    median_mps: rounded(medianMps),
    p85_mps: rounded(percentile85Mps),
    highest_mps: rounded(highestMps),
    hours: hours.map(({ unixTimeS, startS, watchedS, ...counts }) => ({
      time_utc: utcCell(unixTimeS) ?? null,
      t_s: startS ?? null,
      ...counts,
      watched_s: watchedS,
    })),
  };
}
