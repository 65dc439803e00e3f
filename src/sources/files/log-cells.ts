// The numbers and dates of a log, as a spreadsheet in any country may have saved them again.

/** Spreadsheets count days from the end of 1899. */
const SPREADSHEET_DAYS_BEFORE_1970 = 25_569;
/** No number is longer, and a longer cell would take long to search. */
const MOST_CELL_CHARACTERS = 64;
const LOCAL_DATE = /^(\d{1,4})([-./])(\d\d?)\2(\d{1,4}),? +(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?$/i;

/** NaN for what is no number. The mark that comes last is the decimal one, and any other parts thousands. */
export function numberIn(cell: string | undefined): number | undefined {
  if (cell === undefined) return undefined;
  if (cell.length > MOST_CELL_CHARACTERS) return Number.NaN;
  const text = cell
    .replace('−', '-')
    .replace(/^\((.*)\)$/, '-$1')
    .replace(/[\s']/g, '');
  return text === '' ? Number.NaN : Number(text.replace(/[.,](?=.*[.,])/g, '').replace(',', '.'));
}

/** The Unix time of a `time_utc`, or NaN. With slashes the month is taken to come first, unless it cannot be a month. */
export function unixTimeIn(cell: string | undefined): number | undefined {
  if (cell === undefined) return undefined;
  if (/^\d{5}([.,]\d+)?$/.test(cell))
    return Math.round(86_400e3 * (Number(cell.replace(',', '.')) - SPREADSHEET_DAYS_BEFORE_1970)) / 1000;
  const [, a, mark, b, c, hour, minute, second = '0', half] = LOCAL_DATE.exec(cell) ?? [];
  if (!a)
    return /^\d{4}-\d\d-\d\d[T ]/.test(cell)
      ? Date.parse(/Z$|[+-]\d\d:?\d\d$/i.test(cell) ? cell : `${cell}Z`) / 1000
      : Number.NaN;
  const [year, month, day] = (a.length === 4 ? [a, b, c] : mark === '/' && Number(a) <= 12 ? [c, a, b] : [c, b, a]).map(
    Number,
  );
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  return (
    Date.UTC(year < 100 ? 2000 + year : year, month - 1, day, hours, Number(minute)) / 1000 +
    Number(second.replace(',', '.'))
  );
}

/** Whether a date could have its day and its month either way round. */
export const isAmbiguousDate = (cell = ''): boolean => /^(0?[1-9]|1[0-2])\/(?!\1\/)(0?[1-9]|1[0-2])\//.test(cell);
