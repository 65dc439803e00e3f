import type { RadarOptions } from '../config/options.js';
import { BeatnoteError } from '../model/errors.js';
import type { MeasureResult } from '../model/measured.js';
import type { Notice } from '../model/notice.js';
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
  const { sweeps, durationS, calibrationPoints, targets } = await takeReading(source, options);
  options.signal?.throwIfAborted();
  return { sweeps, durationS, calibrationPoints, targets };
}

/** If it is aborted, it answers from the sweeps so far. */
export async function takeReading(source: Source, options: MeasureOptions): Promise<FullReading> {
  const hear = options.onNotice ?? warnOnce();
  const said = new Set<string>();
  const notify = (notice: Notice): void => {
    said.add(notice.code);
    hear(notice);
  };
  const radar = await Instrument.open(source, { ...options, onNotice: notify });
  const taker = new ReadingTaker(
    radar,
    radar.live && radar.options.durationS === undefined ? READING_S : Infinity,
    notify,
  );
  for await (const processed of radar.processed) if (!taker.add(processed)) break;
  const reading = taker.conclude(said, options.distanceErrorM);
  if (reading) return reading;
  options.signal?.throwIfAborted();
  const advice = 'capture for longer, and see what `beatnote inspect` says';
  throw new BeatnoteError('signal', `${nameOf(source)} gave no whole sweep; ${advice}`);
}
