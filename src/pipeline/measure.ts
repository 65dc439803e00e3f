import type { RadarOptions } from '../config/options.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import type { MeasureResult } from '../model/measured.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import type { Source } from '../model/source.js';
import { Instrument, warnOnce } from './instrument.js';
import { type FullReading, READING_S, ReadingTaker } from './reading-taker.js';
import { nameOf } from './source-name.js';

/** The options of a radar, and what a reading needs beyond them. */
export interface MeasureOptions extends RadarOptions {
  /** How far each distance of the calibration may be off, at 95%. Default: as it was stated then, or else 5 mm. */
  readonly distanceErrorM?: number;
}

/**
 * Reads a whole file, or 2 s of a live source unless `durationS` says otherwise, and gives one answer.
 * It takes the same sources as `openRadar`.
 */
export async function measure(source: Source, options: MeasureOptions = {}): Promise<MeasureResult> {
  const reading = await takeReading(source, options);
  options.signal?.throwIfAborted();
  return resultOf(reading);
}

/** Gives one reading for each interval of `everyS`, until the source ends. One that is refused has no targets, and a warning. */
export async function* readings(
  source: Source,
  everyS: number,
  options: MeasureOptions = {},
): AsyncGenerator<MeasureResult, void> {
  for await (const reading of takeReadings(source, everyS, options)) yield resultOf(reading);
}

function resultOf({ sweeps, timeS, clipped, durationS, calibrationPoints, targets }: MeasureResult): MeasureResult {
  return { sweeps, timeS, clipped, durationS, calibrationPoints, targets };
}

/** The tracks run on from one interval to the next. An interval with under half of its sweeps gives no reading. */
export async function* takeReadings(
  source: Source,
  everyS: number,
  options: MeasureOptions,
): AsyncGenerator<FullReading, void> {
  if (!(everyS > 0 && everyS < Infinity)) throw usageError('the interval must be above zero, as in --every 1s');
  const { radar, notify, said } = await opened(source, options);
  let open:
    | { readonly index: number; readonly taker: ReadingTaker; fromS: number; untilS: number; isFull: boolean }
    | undefined;
  let given = 0;
  function* concluded(): Generator<FullReading> {
    if (!open) return;
    const { index, taker, fromS, untilS } = open;
    const middleS = radar.startS + (index + 0.5) * everyS;
    const reading = taker.conclude(
      said,
      options.distanceErrorM,
      fromS < middleS && middleS < untilS ? middleS : undefined,
    );
    if (reading?.refusal) notify(warning('refused', `at ${reading.timeS.toFixed(1)} s, ${reading.refusal}`));
    if (reading && (reading.durationS >= everyS / 2 || given === 0)) {
      given++;
      yield reading;
    } else if (untilS > fromS)
      notify(note('interval', `the interval around ${middleS.toFixed(1)} s has too little signal for a reading`));
  }
  for await (const processed of radar.processed) {
    const { timeS } = processed.frame;
    const index = Math.floor((timeS - radar.startS) / everyS);
    if (index !== open?.index) {
      yield* concluded();
      open = { index, taker: new ReadingTaker(radar, Infinity, notify), fromS: timeS, untilS: timeS, isFull: false };
    }
    open.isFull ||= !open.taker.add(processed);
    if (!open.isFull) open.untilS = timeS;
  }
  yield* concluded();
  if (given === 0 && !options.signal?.aborted) throw noSweep(source);
}

/** `said` gathers the codes of the notices so far. */
async function opened(
  source: Source,
  options: MeasureOptions,
): Promise<{ radar: Instrument; notify: Notify; said: Set<string> }> {
  const [hear, said] = [options.onNotice ?? warnOnce(), new Set<string>()];
  const notify = (notice: Notice): void => {
    said.add(notice.code);
    hear(notice);
  };
  return { radar: await Instrument.open(source, { ...options, onNotice: notify }), notify, said };
}

function noSweep(source: Source): BeatnoteError {
  const advice = 'capture for longer, and see what `beatnote inspect` says';
  return new BeatnoteError('signal', `${nameOf(source)} gave no whole sweep; ${advice}`);
}

/** If it is aborted, it answers from the sweeps so far. */
export async function takeReading(source: Source, options: MeasureOptions): Promise<FullReading> {
  const { radar, notify, said } = await opened(source, options);
  const taker = new ReadingTaker(
    radar,
    radar.live && radar.options.durationS === undefined ? READING_S : Infinity,
    notify,
  );
  for await (const processed of radar.processed) if (!taker.add(processed)) break;
  const reading = taker.conclude(said, options.distanceErrorM);
  if (reading?.refusal) throw new BeatnoteError('signal', reading.refusal);
  if (reading) return reading;
  options.signal?.throwIfAborted();
  throw noSweep(source);
}
