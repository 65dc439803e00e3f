import { join } from 'node:path';
import { mismatchOf } from '../calibration/calibration.js';
import { changeCalibration } from '../calibration/file.js';
import { calibratable, setupOf } from '../calibration/guard.js';
import { type CalibrationStep, describeCalibration } from '../calibration/steps.js';
import { noticeOf } from '../config/advice.js';
import { BeatnoteError, messageOf } from '../model/errors.js';
import type { Processed } from '../model/frame.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import type { Instrument } from '../pipeline/instrument.js';
import { READING_S, ReadingTaker } from '../pipeline/reading-taker.js';
import { STEP_S, StepTaker } from '../pipeline/step-taker.js';
import { addReading } from '../sinks/logs/readings.js';
import { stampedPath } from '../sinks/new-file.js';
import type { Report } from '../sinks/page/protocol.js';
import { pageNotice } from '../sinks/page/wording.js';
import { readingText } from '../sinks/reading-text.js';
import type { Controller } from './controller.js';
import { scaleTextOf } from './scale-text.js';

/** A file is solved from this long before a task's place, so that its tracks are there by then. */
const RUN_UP_S = 2;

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
  readonly #placeS?: number;
  readonly #notices = new Map<string, Notice>();
  readonly #cancelling = new AbortController();
  #work?: Work;

  /** In a file it begins at a place, or takes all of it if that is infinite. With none, it takes the frames that it is given. */
  constructor(start: Starter, placeS?: number) {
    this.#start = start;
    this.#placeS = placeS;
  }

  get isTaking(): boolean {
    return this.report.state === 'taking';
  }

  get isLive(): boolean {
    return this.#placeS === undefined;
  }

  add(processed: Processed, radar: Instrument): Promise<void> {
    return this.#attempt(async () => {
      this.#work ??= this.#start(radar, this.#placeS === Infinity, (notice) => this.#hear(notice));
      if (!this.#work.add(processed)) await this.finish();
    });
  }

  takeFrom(open: (signal: AbortSignal) => Promise<Instrument>): Promise<void> {
    return this.#attempt(async () => {
      const [radar, fromS = 0] = [await open(this.#cancelling.signal), this.#placeS === Infinity ? 0 : this.#placeS];
      radar.hurry(Infinity, fromS - RUN_UP_S);
      for await (const processed of radar.processed) {
        if (processed.frame.timeS >= fromS) await this.add(processed, radar);
        if (!this.isTaking) return;
      }
      await this.finish();
    });
  }

  /** It makes do with the frames that it has had. */
  finish(): Promise<void> {
    return this.#attempt(async () => {
      if (!this.#work) throw new BeatnoteError('signal', 'there is no signal from here on; go back, and try again');
      const results = await this.#work.conclude();
      this.report = { state: 'done', results, notices: [...this.#notices.values()] };
    });
  }

  cancel(): void {
    this.report = { state: 'done', results: [], notices: [note('cancelled', 'Cancelled, and nothing was saved.')] };
    this.#cancelling.abort();
  }

  async #attempt(step: () => Promise<void>): Promise<void> {
    if (!this.isTaking) return;
    try {
      await step();
    } catch (error) {
      if (error instanceof Error && error.name === 'AbortError') return;
      if (!(error instanceof BeatnoteError)) throw error;
      this.#hear(noticeOf(error));
      this.report = { state: 'failed', results: [], notices: [...this.#notices.values()].reverse() };
    }
  }

  #hear(notice: Notice): void {
    this.#notices.set(notice.level === 'warning' ? notice.code : notice.message, pageNotice(notice));
  }
}

/** A reading in millimetres. With a folder, it is also added to the table of readings there. */
export function readingTask({ source, folder }: Controller, label?: string): Starter {
  return (radar, isWhole, notify) => {
    const taker = new ReadingTaker(radar, isWhole ? Infinity : READING_S, notify);
    const conclude = async (): Promise<string[]> => {
      const reading = taker.conclude();
      if (!reading) return [];
      if (reading.refusal) throw new BeatnoteError('signal', reading.refusal);
      const text = readingText(reading, scaleTextOf(reading, 'the Calibrate tab'), 'mm');
      const lines = text.replaceAll('   ', ' · ').split('\n').filter(Boolean);
      for (const line of lines.splice(reading.targets.length)) notify(note('reading', line));
      if (folder === undefined) return lines;
      const path = join(folder, 'readings.csv');
      // The reading is shown whatever becomes of the table.
      await addReading(path, { inputs: [source], append: true }, { ...reading, label, source }).then(
        () => notify(note('output', `Added to ${path}.`)),
        (error) => notify(warning('table', messageOf(error))),
      );
      return lines;
    };
    return { add: (processed): boolean => taker.add(processed), conclude };
  };
}

/** A calibration step, which adds to the calibration in use if that suits the sweep, and is applied at once. */
export function calibrationTask(run: Controller, step: CalibrationStep): Starter {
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
        const path = (!mismatch && run.calibrationPath) || stampedPath(run.folderToSaveIn(), 'calibration', '.json');
        const calibration = await changeCalibration(path, (now = mismatch ? undefined : inUse) =>
          taker.conclude(run.display.title, step, now),
        );
        await run.recalibrate(path);
        notify(note('output', `Saved in ${path}, and in use.`));
        return [describeCalibration(calibration)];
      },
    };
  };
}
