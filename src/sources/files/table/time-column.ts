import { mean, median } from '../../../dsp/statistics.js';
import type { TableColumn } from './layout.js';

type Unit = readonly [pattern: RegExp, seconds: number, name: string, doubt?: string];

const UNITS: readonly Unit[] = [
  [/(\b|_)(ms|msec|millis\w*)\b/i, 1e-3, 'ms'],
  [/(\b|_|\W|^)([uμ]s|usec|micros\w*)\b/i, 1e-6, 'µs'],
  [/(\b|_)(ns|nanos\w*)\b/i, 1e-9, 'ns'],
  [/(\b|_)(s|secs?|seconds?)\b/i, 1, 's'],
];
const TIME_NAME = /\b(t|time\w*|tiempo|temps|tempo|zeit|tijd)\b/i;
const INDEX_NAME = /\b(index|idx|sequence|sample|count)\b/i;
const SIGNAL_NAME = /\b(dac|adc|ramp|tune|vtune|sync|beat|ch\s?\w|channel|canal|m?v|volts?)\b/i;
/** `micros()` and `millis()` start again at this count. */
const COUNTER_WRAP = 2 ** 32;
const DAY_S = 86_400;
/** No sketch and no radar takes fewer samples a second than this, so seconds that would give fewer are a smaller unit. */
export const LEAST_RATE_HZ = 200;
/** No sketch prints more lines a second than this. */
const FASTEST_LINES_HZ = 20_000;
/** A stated rate picks the unit of a column that has no name, if it is right to within this factor. */
const STATED_FACTOR = 3;
/** Steps that differ by more than this share of the period, and by more than their rounding, are uneven sampling. */
const UNEVEN_SHARE = 0.1;
/** A step of this many periods is a pause, which is too long to interpolate across. */
const PAUSE_PERIODS = 4;

/** How the stamps of a column tell the time. */
export interface Timing {
  readonly column: number;
  readonly unitS: number;
  /** How it was read, for a note. */
  readonly label: string;
  readonly periodS: number;
  /** How coarsely the stamps are rounded. */
  readonly resolutionS: number;
  /** A stamp that is this much later than it is due follows a pause. */
  readonly pauseS: number;
  readonly wrapS: number;
  readonly isUneven: boolean;
  /** Where the stamps are numbers: the most significant digits that one has, and the finest place that one uses. */
  readonly precision?: { readonly digits: number; readonly finest: number };
  /** Why its unit may be wrong, and what to do. */
  readonly doubt?: string;
}

/** How many significant digits a number is written with, and the value of its last place. */
export function precisionOf(value: number): { digits: number; place: number } {
  const [mantissa, exponent] = Number(value.toPrecision(15)).toExponential().split('e');
  const digits = mantissa.replace(/\D/g, '').length;
  return { digits, place: 10 ** (Number(exponent) - digits + 1) };
}

/** `%g` and `csvwrite` keep so many digits, so their stamps get coarser as they grow. It is zero until they have. */
export function coarseningAt(stamp: number, { digits, finest }: NonNullable<Timing['precision']>): number {
  const place = 10 ** (Math.floor(Math.log10(Math.abs(stamp))) - digits + 1);
  return place > 2 * finest ? place : 0;
}

/** The values of one column in each burst, or in the whole table. */
export type Stretches = readonly (readonly number[])[];

/** From each value to the next that is a number, for each row that it spans. */
function stepsOf(stretches: Stretches, wrap: number): number[] {
  return stretches.flatMap((values) => {
    const known = values.flatMap((value, row) => (Number.isFinite(value) ? [{ value, row }] : []));
    return known.slice(1).map(({ value, row }, k) => forwardStep(value - known[k].value, wrap) / (row - known[k].row));
  });
}

/** A step of a clock that starts again at `wrap`. */
export const forwardStep = (step: number, wrap: number): number => (step < -wrap / 2 ? step + wrap : step);

/** In seconds, if some words name one. */
export const timeUnitIn = (words: string): number | undefined => UNITS.find(([pattern]) => pattern.test(words))?.[1];

const wrapOf = ({ stamp }: TableColumn): number => (stamp && !stamp.hasDate ? DAY_S : COUNTER_WRAP);
const isNamedTime = ({ name, stamp }: TableColumn): boolean =>
  !!stamp || TIME_NAME.test(name) || timeUnitIn(name) !== undefined;

/** Whether a column is a time or a count, which never falls. A clock that is named so may be set back now and then. */
export function onlyRises(column: TableColumn, stretches: Stretches): boolean {
  if (!isNamedTime(column) && SIGNAL_NAME.test(column.name)) return false;
  const steps = stepsOf(stretches, wrapOf(column));
  const [rises, falls] = [1, -1].map((sign) => steps.filter((step) => sign * step > 0).length);
  // A sync that steps up once is no clock.
  return !!column.stamp || (rises > 2 && falls <= (isNamedTime(column) ? rises / 16 : 0));
}

/** The timing that a rising column gives, unless it only counts the rows. */
export function timingOf(
  column: TableColumn,
  index: number,
  stretches: Stretches,
  statedHz?: number,
): Timing | undefined {
  const steps = stepsOf(stretches, wrapOf(column));
  const rises = steps.filter((step) => step > 0).sort((a, b) => a - b);
  if (rises.length === 0) return undefined;
  const isCoarse = steps.filter((step) => step === 0).length > steps.length / 100;
  const usual = isCoarse ? rises[Math.floor(0.9 * (rises.length - 1))] : median(rises);
  const longest = PAUSE_PERIODS * usual;
  const ordinary = steps.filter((step) => step >= 0 && step <= longest);
  const period = isCoarse ? fittedPeriod(steps, longest) : mean(ordinary);
  const unit = unitOf(column, period, rises, statedHz);
  if (!unit || !(period > 0)) return undefined;

  const sizes = rises.filter((step) => step <= longest);
  const differences = sizes
    .slice(1)
    .map((step, k) => step - sizes[k])
    .filter((difference) => difference > 1e-6 * period);
  const spread = sizes[Math.floor(0.99 * (sizes.length - 1))] - sizes[0];
  const stamps = column.stamp ? [] : stretches.flat().filter((value) => value && Number.isFinite(value));
  const written = stamps.map(precisionOf);
  const precision = column.stamp
    ? undefined
    : {
        digits: written.reduce((most, { digits }) => Math.max(most, digits), 1),
        finest: written.reduce((least, { place }) => Math.min(least, place), Infinity),
      };
  const finest = differences.reduce((least, difference) => Math.min(least, difference), spread);
  const rounding = isCoarse
    ? usual
    : Math.max(finest, Math.min(spread, precision ? coarseningAt(stamps.at(-1) ?? 0, precision) : 0));
  const isUneven = !isCoarse && spread > Math.max(UNEVEN_SHARE * period, 2.5 * rounding);
  const [, unitS, name] = unit;
  return {
    column: index,
    unitS,
    label: column.stamp ? 'the time' : `the time in ${name}`,
    periodS: Number((period * unitS).toPrecision(9)),
    resolutionS: (isUneven ? 0 : rounding) * unitS,
    pauseS: (isCoarse || isUneven ? longest - period : spread + period / 2) * unitS,
    wrapS: wrapOf(column) * unitS,
    isUneven,
    precision,
    doubt: unit[3],
  };
}

/** The slope of least-squares lines through the stamps, with one line for each stretch between pauses. */
function fittedPeriod(steps: readonly number[], longest: number): number {
  let [across, along, from] = [0, 0, 0];
  for (let until = 0; until <= steps.length; until++) {
    if (steps[until] >= 0 && steps[until] <= longest) continue;
    for (let k = from, stamp = 0; k <= until; stamp += steps[k++]) {
      const centred = k - (from + until) / 2;
      across += centred * stamp;
      along += centred * centred;
    }
    from = until + 1;
  }
  return across / along;
}

function unitOf(
  { name, stamp }: TableColumn,
  period: number,
  rises: readonly number[],
  statedHz?: number,
): Unit | undefined {
  const [ms, us, ns, s] = UNITS;
  if (!stamp && period === 1 && INDEX_NAME.test(name)) return undefined;
  const named = stamp ? s : UNITS.find(([pattern]) => pattern.test(name));
  if (named) return named;
  if (period === 1 && !TIME_NAME.test(name)) return undefined;
  const nearStated = UNITS.find(
    ([, unitS]) => statedHz && Math.abs(Math.log(period * unitS * statedHz)) < Math.log(STATED_FACTOR),
  );
  if (nearStated || (statedHz && !TIME_NAME.test(name))) return nearStated;
  if (rises.every(Number.isInteger) && period * LEAST_RATE_HZ > 1000 && period * FASTEST_LINES_HZ < 1e6) {
    const found = `has times that step by ${Number(period.toPrecision(3))}, which are taken for millis(), since no sketch prints micros() so fast`;
    return [ms[0], ms[1], ms[2], `${found}; if they are microseconds, name the column us, or give --sample-rate`];
  }
  // Whole seconds are too coarse for anyone to have logged as a plain number.
  return (rises.every(Number.isInteger) ? [ms, us, ns] : [s, ms, us]).find(
    ([, unitS]) => period * unitS * LEAST_RATE_HZ <= 1,
  );
}
