import { type Stamp, stampOf } from '../../files/stamp.js';
import { ADC_CODES, MIN_SAMPLES } from './timing.js';

export interface LogLine {
  readonly codes: number[];
  readonly stamp: Stamp;
}

const DATE_AND_TIME =
  /[\s,;"]+(\d{4})[-/](\d\d)[-/](\d\d)[\s,;T"]+(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(Z|[+-]\d\d:\d\d)?$/i;
const SECONDS_WITH_COMMA = /[\s;"]+(\d+,\d+)$/;
const SECONDS = /[\s,;"]+(\d+(?:\.\d+)?(?:e\+?\d\d?)?)$/i;
/** Smaller stamps are a stopwatch's. */
const EARLIEST_UNIX_S = 1e9;
const LATEST_UNIX_S = 1e10;
const STAMP_CHARACTERS = 48;

/** Reads ADC codes and then a time, or says what is wrong with the line. Pandas writes the row's number before them. */
export function parseLogLine(line: string, hasIndex = false): LogLine | string {
  const text = withoutEnding(line);
  const tail = text.slice(-STAMP_CHARACTERS);
  const commasSeparate = text.slice(0, -STAMP_CHARACTERS).includes(',');
  const match =
    DATE_AND_TIME.exec(tail) ?? (commasSeparate ? null : SECONDS_WITH_COMMA.exec(tail)) ?? SECONDS.exec(tail);
  const stamp = match && stampIn(match);
  if (!stamp) return 'does not end in a time, as Unix seconds or as 2024-05-22 19:57:02.796';

  const fields = text.slice(0, -match[0].length).match(/[^\s,;"]+/g) ?? [];
  const codes = fields.slice(hasIndex ? 1 : 0).map(Number);
  const bad = codes.findIndex((code) => !(Number.isInteger(code) && code >= 0 && code < ADC_CODES));
  return bad < 0
    ? { codes, stamp }
    : `has "${fields[bad + fields.length - codes.length].slice(0, 20)}" where a count from 0 to 4095 belongs`;
}

/** The header that pandas gives a table with no names. It begins with an empty cell if the rows are numbered. */
export function isColumnNumbers(line: string): boolean {
  const fields = line.match(/[^\s,;"]+/g) ?? [];
  return fields.length > MIN_SAMPLES && fields.every((field, k) => Number(field) === k);
}

/** Whether the first lines of a text have a sweep's counts and then a date or a Unix time. */
export function isUradLog(head: string): boolean {
  return head
    .split(/[\r\n]+/)
    .slice(0, -1)
    .some((line) => {
      const parsed = parseLogLine(line.trim());
      return (
        typeof parsed !== 'string' && parsed.codes.length >= MIN_SAMPLES && parsed.stamp.seconds >= EARLIEST_UNIX_S
      );
    });
}

/** Spreadsheets leave quotes and empty cells at the end of a line. */
function withoutEnding(line: string): string {
  let end = line.length;
  while (end > 0 && ' \t,;"'.includes(line[end - 1])) end--;
  return line.slice(0, end);
}

function stampIn([, ...fields]: RegExpExecArray): Stamp | undefined {
  if (fields.length > 1) {
    const stamp = stampOf(fields);
    return Number.isNaN(stamp.seconds) ? undefined : stamp;
  }
  const seconds = Number(fields[0].replace(',', '.'));
  const isUnix = seconds >= EARLIEST_UNIX_S;
  return seconds < LATEST_UNIX_S ? { seconds, utc: isUnix, hasDate: isUnix } : undefined;
}
