import { join } from 'node:path';
import { mismatchOf } from '../../calibration/calibration.js';
import { writeCalibration } from '../../calibration/file.js';
import { calibratable, setupOf } from '../../calibration/guard.js';
import { type CalibrationStep, describeCalibration } from '../../calibration/steps.js';
import { BeatnoteError, messageOf } from '../../model/errors.js';
import type { Processed } from '../../model/frame.js';
import { type Notice, type Notify, note, warning } from '../../model/notice.js';
import type { Instrument } from '../../pipeline/instrument.js';
import { READING_S, ReadingTaker } from '../../pipeline/reading-taker.js';
import { STEP_S, StepTaker } from '../../pipeline/step-taker.js';
import { addReading } from '../../sinks/logs/readings.js';
import type { Report } from '../../sinks/page/protocol.js';
import { forThePage } from '../../sinks/page/refusals.js';
import { readingText } from '../../sinks/reading-text.js';
import { scaleTextOf } from '../take-reading.js';

/** Work that takes the frames of a run for a while. */
interface Work {
  /** Returns false once it has enough. */
  add(processed: Processed): boolean;
  /** Resolves to the results. */
  conclude(): Promise<string[]>;
}

/** Begins the work on an instrument. It takes all the frames that are left if `isWhole` is set. */
export type Starter = (radar: Instrument, isWhole: boolean, notify: Notify) => Work;

/** A reading or a calibration step that the page has asked for, and what it has to report so far. */
export class Task {
  report: Report = { state: 'taking', results: [], notices: [] };
  readonly #start: Starter;
  readonly #isWhole: boolean;
  readonly #notices = new Map<string, Notice>();
  #work?: Work;

  constructor(start: Starter, isWhole: boolean) {
    this.#start = start;
    this.#isWhole = isWhole;
  }

  get isTaking(): boolean {
    return this.report.state === 'taking';
  }

  add(processed: Processed, radar: Instrument): Promise<void> {
    return this.#attempt(() => {
      this.#work ??= this.#start(radar, this.#isWhole, (notice) => this.#hear(notice));
      return this.#work.add(processed) ? undefined : this.#work.conclude();
    });
  }

  /** The frames have ended, so it makes do with those it has had. One that has had none waits for the next playing. */
  finish(): Promise<void> {
    return this.#attempt(() => this.#work?.conclude());
  }

  async #attempt(step: () => Promise<string[]> | undefined): Promise<void> {
    if (!this.isTaking) return;
    try {
      const results = await step();
      if (results) this.report = { state: 'done', results, notices: [...this.#notices.values()] };
    } catch (error) {
      if (!(error instanceof BeatnoteError)) throw error;
      this.#hear(warning('failed', error.message));
      this.report = { state: 'failed', results: [], notices: [...this.#notices.values()].reverse() };
    }
  }

  #hear(notice: Notice): void {
    const key = notice.level === 'warning' ? notice.code : notice.message;
    this.#notices.set(key, { ...notice, message: forThePage(notice.message) });
  }
}

/** A reading in millimetres. With a folder, it is also added to the table of readings there. */
export function readingTask(source: string, label?: string, folder?: string): Starter {
  return (radar, isWhole, notify) => {
    const taker = new ReadingTaker(radar, isWhole ? Infinity : READING_S, notify);
    const conclude = async (): Promise<string[]> => {
      const reading = taker.conclude();
      if (!reading) return [];
      const scale = scaleTextOf(reading)?.replace('`beatnote calibrate range`', 'the Calibrate tab');
      const lines = readingText(reading, scale, 'mm').replaceAll('   ', ' · ').split('\n').filter(Boolean);
      for (const line of lines.splice(reading.targets.length)) notify(note('reading', line));
      if (folder === undefined) return lines;
      const path = join(folder, 'readings.csv');
      const unixTimeS = reading.unixTimeS ?? Date.now() / 1000;
      // The reading is shown whatever becomes of the table.
      await addReading(
        path,
        { inputs: [source], append: true },
        { ...reading, unixTimeS, label, source, calibration: radar.calibration?.name },
      ).then(
        () => notify(note('output', `Added to ${path}.`)),
        (error) => notify(warning('output', messageOf(error))),
      );
      return lines;
    };
    return { add: (processed): boolean => taker.add(processed), conclude };
  };
}

/**
 * A calibration step, which adds to the calibration in use if that suits the sweep, and is applied at once.
 * `pathFor` names the file, given whether the step adds to an earlier calibration.
 */
export function calibrationTask(source: string, step: CalibrationStep, pathFor: (isAdded: boolean) => string): Starter {
  return (radar, isWhole, notify) => {
    const taker = new StepTaker(radar.options, notify);
    let first: Processed | undefined;
    return {
      add(processed): boolean {
        first ??= processed;
        taker.add(processed.capture);
        return isWhole || processed.frame.timeS - first.frame.timeS < STEP_S;
      },
      async conclude(): Promise<string[]> {
        const inUse = radar.calibration?.calibration;
        const mismatch = inUse && first && mismatchOf(inUse.setup, setupOf(calibratable(first.capture), radar.options));
        if (mismatch)
          notify(note('calibration', `The last calibration was made with ${mismatch}, so this is a new one.`));
        const calibration = taker.conclude(source, step, mismatch ? undefined : inUse);
        const path = pathFor(!!inUse && !mismatch);
        await writeCalibration(path, calibration);
        await radar.recalibrate(path);
        notify(note('output', `Saved in ${path}, and in use.`));
        return [describeCalibration(calibration)];
      },
    };
  };
}
