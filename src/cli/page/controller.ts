import { checkStep } from '../../calibration/steps.js';
import type { Adjustment, RadarOptions } from '../../config/options.js';
import { RollingInspection } from '../../diagnostics/rolling.js';
import { BeatnoteError, usageError } from '../../model/errors.js';
import type { Processed } from '../../model/frame.js';
import { type Notice, warning } from '../../model/notice.js';
import { waveformOf } from '../../model/sweep.js';
import type { SpeedUnit } from '../../model/units.js';
import { Instrument } from '../../pipeline/instrument.js';
import type { Messages } from '../../sinks/messages.js';
import { stampedPath } from '../../sinks/new-file.js';
import { type Controller, LivePage } from '../../sinks/page/live-page.js';
import { HISTORY_S, type PageStep, type Status } from '../../sinks/page/protocol.js';
import { Tally } from '../../sinks/tally.js';
import type { Outputs } from '../outputs.js';
import { FilePlayer } from './file-player.js';
import { calibrationTask, readingTask, type Starter, Task } from './tasks.js';

export interface PageSetup {
  readonly source: string;
  /** Those that the source was opened with. */
  readonly options: RadarOptions;
  readonly title: string;
  readonly speedUnit: SpeedUnit;
  readonly idOffset: number;
  /** The only place where the page may write. It ends in a slash. */
  readonly folder?: string;
  readonly radar: Instrument;
  readonly outputs: Outputs;
  readonly messages: Messages;
  readonly signal: AbortSignal;
}

/** Does what the live page asks of a run, and plays a file again for it once the run itself is over. */
export class PageController implements Controller {
  readonly page: LivePage;
  readonly #setup: PageSetup;
  readonly #player?: FilePlayer;
  readonly #tasks: { reading?: Task; calibration?: Task } = {};
  #radar: Instrument;
  #tally: Tally;
  #inspection = new RollingInspection();
  #last?: Processed;
  /** The file that the page's calibration steps add to. */
  #calibrationPath?: string;

  constructor(setup: PageSetup) {
    this.#setup = setup;
    this.#radar = setup.radar;
    this.#tally = new Tally(setup.radar);
    this.#player = setup.radar.live ? undefined : new FilePlayer(setup.signal);
    this.page = new LivePage(this, setup.idOffset);
    // A file that cannot be read twice is only played once, and the run itself reports any fault in it.
    this.#player?.measureSpan(setup.source, setup.options).catch(() => undefined);
  }

  /** Resolves when the next frame is wanted, or to false if none is, since the page has asked for another playing. */
  async add(processed: Processed): Promise<boolean> {
    const { frame, capture } = processed;
    if (this.#player?.isSuperseded) return this.#mustFinish();
    this.#last = processed;
    this.#tally.add(frame);
    this.#inspection.add(
      capture,
      frame.tracks.length > 0,
      this.#radar.setup.corrector?.offsetM ?? this.#radar.options.rangeOffsetM,
    );
    this.page.add(processed, this.#radar.search.maxRangeM);
    for (const task of Object.values(this.#tasks)) if (task.isTaking) await task.add(processed, this.#radar);
    await this.#player?.played(frame.timeS);
    return true;
  }

  /** Plays a file again as often as the page asks, until the run is stopped. */
  async replayOnRequest(): Promise<void> {
    const { source, outputs, messages } = this.#setup;
    for (;;) {
      const earlier = this.#radar;
      for (const task of Object.values(this.#tasks)) await task.finish();
      await outputs.recording.stop();
      this.page.end(earlier.openPasses());
      const replay = await this.#player?.next();
      if (!replay) return;
      // The notes were given the first time, but the page shows the warnings.
      const onNotice = (notice: Notice): void => void (notice.level === 'warning' && messages.print(notice));
      try {
        const radar = await Instrument.open(source, { ...this.#withCalibration(this.#setup.options), onNotice });
        radar.adjust({ search: earlier.search });
        radar.hurry(replay.untilS, replay.fromS);
        [this.#radar, this.#tally, this.#inspection] = [radar, new Tally(radar), new RollingInspection()];
        outputs.recording.radar = radar;
        this.page.clear();
        for await (const processed of radar.processed) {
          await outputs.recording.add(processed.capture, processed.frame);
          if (!(await this.add(processed))) break;
        }
      } catch (error) {
        if (error instanceof BeatnoteError) onNotice(warning('replay', error.message));
        else if (!this.#setup.signal.aborted) throw error;
      }
    }
  }

  status(): Omit<Status, 'clipping'> {
    const { title, speedUnit, folder, outputs, messages } = this.#setup;
    const [radar, { findings }] = [this.#radar, this.#inspection];
    const others = messages.recentWarnings.filter(({ code }) => !findings.some((found) => found.code === code));
    return {
      title,
      speedUnit,
      state: this.#player?.state ?? (radar.connected ? 'live' : 'reconnecting'),
      sweepsPerS: this.#tally.sweepsPerS,
      lostSweeps: radar.lostSweeps,
      progress: radar.progress,
      notices: [...others, ...findings],
      controls: radar.controls,
      search: radar.search,
      background: radar.backgroundState,
      fileS: this.#player?.spanS,
      folder,
      recording: outputs.recording.path,
      reading: this.#tasks.reading?.report,
      calibration: this.#tasks.calibration?.report,
    };
  }

  async profile(): Promise<string> {
    const { profileText } = await import('../../config/profile.js');
    const { controls, search } = this.#radar;
    const capture = this.#last?.capture;
    // The capture has the sweep as it was set, whereas the frame has it as a calibration corrects it.
    const waveform = capture && capture.kind !== 'report' ? waveformOf(capture) : undefined;
    const sweep = controls?.adjustable.map((key) => [key, waveform?.[key] || undefined]) ?? [];
    const mode = controls && { mode: controls.mode };
    const options = { ...this.#withCalibration(this.#radar.options), ...search, ...Object.fromEntries(sweep), ...mode };
    return profileText(options, `saved from ${this.#setup.title}`);
  }

  async execute(command: Parameters<Controller['execute']>[0]): Promise<void> {
    const { source, folder } = this.#setup;
    if ('configure' in command) await this.#radar.configure(command.configure);
    else if ('adjust' in command) this.#adjust(command.adjust);
    else if ('record' in command) await this.#record(command.record);
    else if ('measure' in command) this.#begin('reading', readingTask(source, command.measure.label, folder));
    else if ('calibrate' in command) this.#calibrate(command.calibrate);
    else if ('seek' in command) this.#seek(command.seek.timeS, command.seek.play);
    else if (this.#player) this.#player.pause(command.pause);
    else throw usageError('a live source cannot wait; the page can hold its picture');
  }

  /** A calibration that the page has made takes the place of any other. */
  #withCalibration(options: RadarOptions): RadarOptions {
    return { ...options, calibration: this.#calibrationPath ?? options.calibration };
  }

  /** The first playing writes the logs, which must be whole, so it is hurried to its end and not given up. */
  #mustFinish(): boolean {
    const { radar, outputs } = this.#setup;
    if (this.#radar !== radar || !outputs.writesFiles) return false;
    radar.hurry(Infinity);
    return true;
  }

  #replayable(): FilePlayer {
    if (this.#player?.spanS) return this.#player;
    throw usageError('only a file can be played again; record this source, and open the recording');
  }

  /** Enough is solved before the new place to fill the page's history. */
  #seek(timeS: number, play?: boolean): void {
    const player = this.#replayable();
    player.request({ fromS: timeS - HISTORY_S, untilS: timeS });
    player.pause(!play && player.isPaused);
  }

  /** A file that stands still would show nothing of a new search, so it is solved again up to where it stands. */
  #adjust(adjustment: Adjustment): void {
    const state = this.#player?.state;
    if (state === 'ended' && adjustment.background) throw usageError('the file has ended; replay it first');
    const isSolvedAgain = adjustment.search && (state === 'ended' || (state === 'paused' && this.#player?.spanS));
    const player = isSolvedAgain ? this.#replayable() : undefined;
    this.#radar.adjust(adjustment);
    player?.request({ fromS: 0, untilS: state === 'ended' ? Infinity : (this.#last?.frame.timeS ?? 0) });
  }

  #folder(): string {
    if (this.#setup.folder) return this.#setup.folder;
    throw usageError('this run was given no folder to save in; start beatnote again with one');
  }

  async #record(isOn: boolean): Promise<void> {
    const { recording } = this.#setup.outputs;
    const folder = this.#folder();
    if (!isOn) return recording.stop();
    if (this.#player?.hasEnded) throw usageError('the file has ended; replay it first');
    if (this.#tasks.calibration?.isTaking) throw usageError('a calibration step is being taken; wait for it to end');
    await recording.start(folder);
  }

  #calibrate(step: PageStep): void {
    const folder = this.#folder();
    checkStep(step);
    if (this.#setup.outputs.recording.path)
      throw usageError('a recording holds one calibration from start to end; stop the recording first');
    const pathFor = (isAdded: boolean): string => {
      if (!isAdded || !this.#calibrationPath) this.#calibrationPath = stampedPath(folder, 'calibration', '.json');
      return this.#calibrationPath;
    };
    this.#begin('calibration', calibrationTask(this.#setup.title, step, pathFor));
  }

  /** A task takes the next few seconds, or the whole of a file that has ended. */
  #begin(kind: 'reading' | 'calibration', start: Starter): void {
    if (Object.values(this.#tasks).some(({ isTaking }) => isTaking))
      throw usageError('a reading or a calibration step is being taken; wait for it to end');
    const isWhole = this.#player?.hasEnded ?? false;
    if (isWhole) this.#replayable().request({ fromS: 0, untilS: Infinity });
    this.#player?.pause(false);
    this.#tasks[kind] = new Task(start, isWhole);
  }
}
