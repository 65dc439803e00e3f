import { describePoints } from '../calibration/points.js';
import { checkStep, describeCalibration } from '../calibration/steps.js';
import { profileText } from '../config/profile.js';
import { usageError } from '../model/errors.js';
import type { Processed } from '../model/frame.js';
import type { Notice } from '../model/notice.js';
import { removePoint } from '../pipeline/calibrate.js';
import { FORMATS } from '../sinks/logs/formats.js';
import { LogText } from '../sinks/logs/log-text.js';
import type { Table } from '../sinks/logs/tables.js';
import { LivePage, type Steered } from '../sinks/page/live-page.js';
import type { CalibrationInUse, PageStep, Status } from '../sinks/page/protocol.js';
import { pageNotice } from '../sinks/page/wording.js';
import { Mutex } from '../sources/mutex.js';
import type { Controller, RunView } from './controller.js';
import { Health } from './health.js';
import { calibrationTask, readingTask, type Starter, Task } from './tasks.js';
import { VibrationWatch } from './vibration-watch.js';

/** The live page as a view of a run. It keeps only what it shows, and hands every wish to the controller. */
export class PageView implements RunView, Steered {
  readonly page: LivePage;
  readonly #run: Controller;
  readonly #health = new Health();
  readonly #turns = new Mutex();
  #vibrations = new VibrationWatch();
  readonly #tasks: { reading?: Task; calibration?: Task } = {};

  constructor(run: Controller) {
    this.#run = run;
    this.page = new LivePage(this, run.display.idOffset);
    for (const notice of run.openingNotices) this.hear(notice);
  }

  async add(processed: Processed): Promise<void> {
    const { radar } = this.#run;
    this.#health.add(processed, radar);
    this.#vibrations.add(processed, radar);
    this.page.add(processed, radar.search.maxRangeM);
    if (this.#taking?.isLive) await this.#taking.add(processed, radar);
  }

  hear(notice: Notice): void {
    this.#health.hear(notice);
  }

  async end(): Promise<void> {
    if (this.#taking?.isLive) await this.#taking.finish();
    this.page.end(this.#run.radar.openPasses());
  }

  clear(): void {
    this.#health.forget();
    this.#vibrations = new VibrationWatch();
    this.page.clear();
  }

  status(): Omit<Status, 'clipping'> {
    const { radar, tally, player, display, folder, outputs } = this.#run;
    return {
      title: display.title,
      speedUnit: display.speedUnit,
      state: player?.state ?? (radar.connected ? 'live' : 'reconnecting'),
      sweepsPerS: radar.connected ? tally.sweepsPerS : 0,
      lostSweeps: radar.lostSweeps,
      progress: radar.progress,
      notices: this.#health.notices(radar.connected).map(pageNotice),
      controls: radar.controls,
      search: radar.search,
      background: radar.backgroundState,
      fileS: player?.spanS,
      folder,
      recording: outputs.recording.path,
      recorded: outputs.recording.lastPath,
      reading: this.#tasks.reading?.report,
      calibration: this.#tasks.calibration?.report,
      calibrationInUse: this.#calibrationInUse(),
      vibrations: this.#vibrations.texts(display.idOffset),
    };
  }

  profile(): string {
    return profileText(this.#run.settings, `saved from ${this.#run.display.title}`);
  }

  wholeLog(table: Table): AsyncIterable<string> | undefined {
    const run = this.#run;
    async function* solved(): AsyncGenerator<string> {
      const [radar, text] = [
        await run.reopen({ speed: Infinity }),
        new LogText(table, FORMATS.csv, run.display.idOffset),
      ];
      yield FORMATS.csv.header(table.columns);
      for await (const frame of radar) yield text.linesOf(frame);
      yield text.linesOf({ timeS: 0, tracks: [], detections: [], passes: radar.openPasses(), clipped: false });
    }
    return run.player?.spanS && solved();
  }

  /** Commands are obeyed in the order in which they came. */
  execute(command: Parameters<Steered['execute']>[0]): Promise<void> {
    return this.#turns.run(() => this.#obey(command));
  }

  async #obey(command: Parameters<Steered['execute']>[0]): Promise<void> {
    const run = this.#run;
    if ('configure' in command) await run.configure(command.configure);
    else if ('adjust' in command) run.adjust(command.adjust);
    else if ('seek' in command) run.seek(command.seek.timeS, command.seek.play);
    else if ('pause' in command) run.pause(command.pause);
    else if ('cancel' in command) this.#taking?.cancel();
    else if ('measure' in command) this.#begin('reading', readingTask(run, command.measure.label));
    else if ('calibrate' in command) this.#calibrate(command.calibrate);
    else if ('removePoint' in command) await this.#removePoint(command.removePoint.distanceM);
    else if (command.record && this.#tasks.calibration?.isTaking)
      throw usageError('a calibration step is being taken; wait for it to end');
    else await run.record(command.record);
  }

  get #taking(): Task | undefined {
    return Object.values(this.#tasks).find(({ isTaking }) => isTaking);
  }

  #calibrationInUse(): CalibrationInUse | undefined {
    const { radar, calibrationPath: path } = this.#run;
    if (!radar.calibration) return undefined;
    const { name, calibration } = radar.calibration;
    return {
      name,
      path,
      isSuspended: !radar.setup.isCalibrated,
      summary: describeCalibration(calibration),
      points: describePoints(calibration),
    };
  }

  #calibrate(step: PageStep): void {
    if (!this.#run.calibrationPath) this.#run.folderToSaveIn();
    checkStep(step);
    this.#refuseWhileRecording();
    this.#begin('calibration', calibrationTask(this.#run, step));
  }

  async #removePoint(distanceM: number): Promise<void> {
    const path = this.#run.calibrationPath;
    if (!path) throw usageError('this calibration is part of a recording, and cannot be changed');
    this.#refuseWhileRecording();
    await removePoint(path, distanceM);
    await this.#run.recalibrate(path);
    if (!this.#tasks.calibration?.isTaking) delete this.#tasks.calibration;
  }

  #refuseWhileRecording(): void {
    if (this.#run.outputs.recording.path)
      throw usageError('a recording holds one calibration from start to end; stop the recording first');
  }

  /** A file is read once more for a task, so that neither disturbs the other. */
  #begin(kind: 'reading' | 'calibration', start: Starter): void {
    const { player } = this.#run;
    if (this.#taking)
      throw usageError('a reading or a calibration step is being taken; wait for it to end, or cancel it');
    if (player && !player.spanS && player.state !== 'playing')
      throw usageError('a pipe cannot be read twice; let it play');
    const task = new Task(start, player?.spanS && player.placeS);
    this.#tasks[kind] = task;
    if (!task.isLive) void task.takeFrom((signal) => this.#run.reopen({ speed: Infinity, signal }));
  }
}
