/** A moment as a log writes it: a date and a time, a time of day, or a count of seconds. */
export interface Stamp {
  readonly seconds: number;
  /** Whether it counts from the Unix epoch in UTC. A date without a zone does not. */
  readonly utc: boolean;
  readonly hasDate: boolean;
}

/** From the parts of a date and a time, of which the date and the zone may be absent. An impossible date gives NaN. */
export function stampOf([year, month, day, hour, minute, second, zone]: readonly string[]): Stamp {
  const date = year ? `${year}-${month}-${day}` : '1970-01-01';
  const minuteMs = Date.parse(`${date}T${hour.padStart(2, '0')}:${minute}${zone?.toUpperCase() ?? 'Z'}`);
  return { seconds: minuteMs / 1000 + Number(second.replace(',', '.')), utc: !!year && !!zone, hasDate: !!year };
}
