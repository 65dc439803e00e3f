import { BeatnoteError, usageError } from '../../../model/errors.js';
import { warning } from '../../../model/notice.js';
import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import { count } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import { betterAxesInRun } from '../../plausible/rows.js';
import type { SourceContext } from '../../source.js';
import { MAX_CHANNELS } from '../interleaved.js';
import type { Entry, TableLayout } from './layout.js';
import { rateInPreamble } from './preamble.js';
import { RowClock } from './row-clock.js';
import { scaleOf } from './scale.js';
import { onlyRises, type Timing, timingOf } from './time-column.js';

/** A time or a count beside a burst is so many columns from an end of its line at most. */
const END_COLUMNS = 2;
/** Over fewer lines, a sample of a burst may rise by chance. */
const LEAST_RISING_LINES = 8;

const SAME_RATE_SHARE = 0.005;

/** How the rows of one table become samples. */
export interface RowPlan {
  readonly sampleRateHz: number;
  /** Whether the rate comes from the table, and not from the user. */
  readonly isTimed: boolean;
  readonly channelCount: number;
  readonly unbounded: boolean;
  readonly startUnixS?: number;
  /** What a note says of it. */
  readonly description: string;
  readonly clock: RowClock;
  /** The samples that a row gives, each with one value for each channel. A row that cannot be read keeps its place. */
  samplesOf(row: readonly number[] | undefined): (readonly number[])[];
}

/** Decides what each column is, from the first entries of a table. */
export function planRows(
  name: string,
  layout: TableLayout,
  entries: readonly Entry[],
  context: SourceContext,
): RowPlan {
  const { options } = context;
  const bursts: number[][][] = [[]];
  for (const entry of entries) {
    if (entry === 'pause') bursts.push([]);
    else bursts[bursts.length - 1].push(Array.isArray(entry) ? entry : []);
  }
  const width = layout.columns.length;
  const isWide = width > MAX_CHANNELS || (width >= MIN_RAMP_SAMPLES && options.channels?.length !== width);
  return (isWide ? burstOnEachLine : sampleOnEachLine)(name, layout, bursts, context);
}

type Bursts = readonly (readonly (readonly number[])[])[];

const valuesOf = (bursts: Bursts, column: number): number[][] => bursts.map((rows) => rows.map((row) => row[column]));

/** The words of a banner are a guess, so the user's own rate stands against them. */
function statedRate(
  name: string,
  layout: TableLayout,
  bursts: Bursts,
  holds: string,
  { options, notify }: SourceContext,
): number {
  const [{ sampleRateHz }, bannerHz] = [options, rateInPreamble(layout.preamble)];
  if (sampleRateHz && bannerHz && Math.abs(bannerHz / sampleRateHz - 1) > SAME_RATE_SHARE) {
    const rates = `${name} seems to give its rate as ${formatSi(bannerHz, 'S/s')}, but the stated ${formatSi(sampleRateHz, 'S/s')} is used`;
    notify(warning('sample-rate', `${rates}; leave out --sample-rate if the file is right`));
  }
  const rateHz = sampleRateHz ?? bannerHz;
  if (rateHz) return rateHz;
  const better = layout.columns.length === 1 && betterAxesInRun(Float64Array.from(bursts.flat(2)));
  const layoutAdvice = better ? `. It ${better.why}, so also add ${better.flags}` : '';
  throw usageError(
    `${name} has ${holds}, and no time to say how many samples make a second; give --sample-rate, as in --sample-rate 2kHz${layoutAdvice}`,
  );
}

function sampleOnEachLine(name: string, layout: TableLayout, bursts: Bursts, context: SourceContext): RowPlan {
  const { options, notify } = context;
  const { columns } = layout;
  // Roles may name every column, or only those that hold samples.
  const roles = options.channels?.length === columns.length ? options.channels : undefined;
  const rising = [...columns.keys()].filter(
    (k) => columns.length > 1 && (roles?.[k] ?? 'skip') === 'skip' && onlyRises(columns[k], valuesOf(bursts, k)),
  );
  const timings = rising.flatMap((k) => timingOf(columns[k], k, valuesOf(bursts, k), options.sampleRateHz) ?? []);
  // A sketch's own clock is finer than the stamps of the program that logged it.
  const timing = timings.reduce<Timing | undefined>(
    (best, other) => (best && best.resolutionS <= other.resolutionS ? best : other),
    undefined,
  );
  const isCount = (k: number): boolean =>
    valuesOf(bursts, k).every((values) =>
      values.every((value, n) => !(Math.abs(value - values[n - 1]) !== 1 && value > values[n - 1])),
    );
  // Beside a time, what else rises is the tuning voltage of one ramp, unless it counts the rows.
  const dropped = rising.filter((k) => timings.some(({ column }) => column === k) || isCount(k) || !timing);
  const kept = [...columns.keys()].filter((k) => roles || !dropped.includes(k));
  if (kept.length === 0)
    throw new BeatnoteError(
      'format',
      `${name} has only times and counts, and no column of samples; check that it is the right file`,
    );

  const scales = kept.map((k) =>
    dropped.includes(k)
      ? { middle: 0, half: Infinity, label: '' }
      : scaleOf(columns[k].name, valuesOf(bursts, k).flat(), !!timing),
  );
  const labels = columns.map((_, k) =>
    k === timing?.column
      ? timing.label
      : dropped.includes(k)
        ? 'a count or a time, and left out'
        : scales[kept.indexOf(k)].label,
  );
  const holds = `${count(columns.length, 'column')}, read as ${labels.join('; ')}`;
  const sampleRateHz = timing
    ? Number((1 / timing.periodS).toPrecision(8))
    : statedRate(name, layout, bursts, holds, context);
  const isTimed = !!timing || (!options.sampleRateHz && rateInPreamble(layout.preamble) !== undefined);
  if (timing?.doubt) notify(warning('time-unit', `${name} ${timing.doubt}`));
  const clock = new RowClock(1 / sampleRateHz, timing, options.frameRateHz && 1 / options.frameRateHz);
  const stamp = timing && columns[timing.column].stamp;
  return {
    sampleRateHz,
    isTimed,
    channelCount: kept.length,
    unbounded: !scales.some(({ isCounts }) => isCounts),
    startUnixS: stamp?.utc ? stamp.seconds : undefined,
    description: `${holds}${isTimed ? `, at ${formatSi(sampleRateHz, 'S/s', 5)}` : ''}${timing?.isUneven ? '; the samples are uneven, and are resampled' : ''}`,
    clock,
    samplesOf: (row): (readonly number[])[] =>
      clock.add(
        kept.map((k, channel) => (row ? (row[k] - scales[channel].middle) / scales[channel].half : Number.NaN)),
        timing && row?.[timing.column],
      ),
  };
}

/** Several channels take turns along the line. */
function burstOnEachLine(name: string, layout: TableLayout, bursts: Bursts, context: SourceContext): RowPlan {
  const { options } = context;
  const { columns } = layout;
  const rows = bursts.flat();
  const atEnds = [...columns.keys()].filter((k) => k < END_COLUMNS || k >= columns.length - END_COLUMNS);
  const aside = atEnds.filter(
    (k) =>
      columns[k].stamp || (rows.length >= LEAST_RISING_LINES && rows.every((row, n) => !(row[k] <= rows[n - 1]?.[k]))),
  );
  const kept = [...columns.keys()].filter((k) => !aside.includes(k));
  const channelCount = options.channels?.length ?? 1;
  const samples = kept.length / channelCount;
  const holds = `a burst of ${kept.length} numbers on each line${channelCount > 1 ? `, with ${channelCount} channels in turn` : ''}`;
  if (!Number.isInteger(samples))
    throw usageError(`${name} has ${holds}, which does not come out even; check --channels`);
  const sampleRateHz = statedRate(name, layout, bursts, holds, context);

  // The unit of a burst's time is the smallest in which the bursts do not overlap.
  const [timing] = aside.flatMap((k): Timing[] => {
    const step = (rows[rows.length - 1][k] - rows[0][k]) / (rows.length - 1);
    const unitS = columns[k].stamp
      ? 1
      : step !== 1 && [1e-6, 1e-3, 1].find((unit) => step * unit * sampleRateHz > 0.99 * samples);
    return unitS
      ? [
          {
            column: k,
            unitS,
            label: '',
            periodS: 1 / sampleRateHz,
            resolutionS: 0,
            pauseS: Infinity,
            wrapS: 2 ** 32 * unitS,
            isUneven: false,
          },
        ]
      : [];
  });
  const scale = scaleOf(
    '',
    rows.flatMap((row) => kept.map((k) => row[k])),
    false,
  );
  const clock = new RowClock(1 / sampleRateHz, timing, options.frameRateHz && 1 / options.frameRateHz);
  return {
    sampleRateHz,
    isTimed: false,
    channelCount,
    unbounded: !scale.isCounts,
    description: `${holds}, read as ${scale.label}${timing ? `, with its time in units of ${formatSi(timing.unitS, 's')}` : ''}`,
    clock,
    samplesOf(row): (readonly number[])[] {
      clock.pause();
      const valueAt = (at: number): number => (row ? (row[kept[at]] - scale.middle) / scale.half : Number.NaN);
      return Array.from({ length: samples }, (_, n) =>
        clock.add(
          Array.from({ length: channelCount }, (_, channel) => valueAt(n * channelCount + channel)),
          timing && n === 0 ? row?.[timing.column] : undefined,
        ),
      ).flat();
    },
  };
}
