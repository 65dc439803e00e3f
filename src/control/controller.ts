import { basename, join, sep } from 'node:path';
import type { Background } from '../calibration/calibration.js';
import type { Adjustment, RadarOptions, SearchOptions, SweepRequest } from '../config/options.js';
import { overlaid } from '../config/options.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import type { Processed } from '../model/frame.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import { isFmcw } from '../model/sweep.js';
import type { SpeedUnit } from '../model/units.js';
import { Instrument } from '../pipeline/instrument.js';
import { parseSourceName } from '../pipeline/source-name.js';
import { idOffsetOf } from '../sinks/logs/log-plan.js';
import { HISTORY_S } from '../sinks/page/protocol.js';
import { Tally } from '../sinks/tally.js';
import { FilePlayer } from './file-player.js';
import { type OutputFlags, Outputs } from './outputs.js';

/** Where only files are written, a device's sweeps are taken this often. */
const BATCH_S = 0.1;

/** What the user has asked for since the run began. It outlasts every playing of a file, and every connection. */
interface Asked {
  search?: SearchOptions;
  background?: Background;
  calibration?: string;
  /** The sweep to go back to after CW. */
  swept: SweepRequest;
}

/** Something that shows a run as it goes. */
export interface RunView {
  /** The next frame waits for it. */
  add(processed: Processed): void | Promise<void>;
  hear(notice: Notice): void;
  /** A playing has ended. */
  end(): void | Promise<void>;
  /** A file is about to be played again. */
  clear(): void;
}

/** Owns one run: its source, its outputs, its place in a file, and what the user has asked of it. */
export class Controller {
  readonly source: string;
  readonly outputs: Outputs;
  /** What every view and plot is told of the run. */
  readonly display: {
    readonly title: string;
    readonly speedUnit: SpeedUnit;
    readonly idOffset: number;
    readonly maxRangeM?: number;
  };
  /** The folder that a view may save in. It ends in a slash. */
  readonly folder?: string;
  /** Of the present playing. */
  radar: Instrument;
  tally: Tally;
  /** Present for a file or a pipe that a view can pause. */
  player?: FilePlayer;
  view?: RunView;
  readonly #options: RadarOptions;
  readonly #first: Instrument;
  readonly #stop: AbortController;
  readonly #notify: Notify;
  readonly #asked: Asked;
  #isTakingBackground = false;

  private constructor(source: string, radar: Instrument, options: RadarOptions, run: RunSetup, notify: Notify) {
    const { outputs, flags, stop, title } = run;
    this.source = source;
    this.outputs = outputs;
    this.radar = radar;
    this.tally = new Tally(radar);
    this.display = {
      title,
      speedUnit: flags.speedUnit ?? 'm/s',
      idOffset: idOffsetOf(outputs.plans),
      maxRangeM: radar.search.maxRangeM,
    };
    this.folder = flags.webFolder === undefined ? undefined : join(flags.webFolder, '.', sep);
    this.#options = options;
    this.#first = radar;
    this.#stop = stop;
    this.#notify = notify;
    const { calibration, bandwidthHz, rampS } = radar.options;
    this.#asked = { calibration: calibration || undefined, swept: { bandwidthHz, rampS } };
    if (flags.web === undefined || radar.live) return;
    this.player = new FilePlayer(stop.signal);
    // A file that cannot be read twice is only played once, and the run itself reports any fault in it.
    this.player.measureSpan(source, options).catch(() => undefined);
  }

  /** Refuses outputs that cannot be written, and then opens the source. */
  static async open(
    source: string,
    given: RadarOptions,
    flags: OutputFlags,
    stop: AbortController,
    print: Notify,
  ): Promise<Controller> {
    let controller: Controller | undefined;
    const early: Notice[] = [];
    const show = (notice: Notice): void => {
      print(notice);
      if (controller?.view) controller.view.hear(notice);
      else if (!controller) early.push(notice);
    };
    const outputs = await Outputs.plan(source, given, flags, show);
    const isFile = (await parseSourceName(source)).kind === 'file';
    const speed = given.speed ?? (isFile && flags.web !== undefined ? 1 : undefined);
    const options = { ...given, speed, signal: stop.signal };
    const onNotice = (notice: Notice): void => {
      show(notice);
      outputs.hear(notice);
    };
    const radar = await Instrument.open(source, {
      ...options,
      onNotice,
      batchS: outputs.isWatched ? undefined : BATCH_S,
    });
    controller = new Controller(
      source,
      radar,
      options,
      { outputs, flags, stop, title: isFile ? basename(source) : source },
      show,
    );
    controller.openingNotices = early;
    return controller;
  }

  /** What was said before any view could hear it. */
  openingNotices: readonly Notice[] = [];

  /** The file that a further step of calibration adds to. */
  get calibrationPath(): string | undefined {
    return this.#asked.calibration;
  }

  /** With which the next run starts as this one is now. */
  get settings(): RadarOptions {
    const { controls, search, options } = this.radar;
    const sweep = controls && { ...this.#asked.swept, mode: controls.mode };
    return { ...overlaid<RadarOptions>(options, { ...sweep, calibration: this.#asked.calibration }), ...search };
  }

  /** The first playing, which alone writes the outputs that the command line named. */
  async play(): Promise<void> {
    const { radar, tally, outputs } = this;
    for await (const processed of radar.processed) {
      tally.add(processed.frame);
      if ((await outputs.add(processed)) === false) this.#stop.abort();
      if (!this.view) continue;
      if (!this.player?.isSuperseded) await this.#show(processed);
      else if (!outputs.writesFiles) break;
      // Its logs must be whole, so it is hurried to its end, as the command line asked for it.
      else if (!radar.isHurried) radar.finishAsOpened();
    }
  }

  /** Plays a file again as often as a view asks, until the run is stopped. */
  async replayOnRequest(): Promise<void> {
    const { recording } = this.outputs;
    for (;;) {
      await this.view?.end();
      await recording.stop();
      const replay = await this.player?.next();
      if (!replay) return;
      try {
        // The notes were given the first time.
        const radar = await this.reopen({ onNotice: (notice) => notice.level === 'warning' && this.#notify(notice) });
        radar.hurry(replay.untilS, replay.fromS);
        [this.radar, this.tally, recording.radar] = [radar, new Tally(radar), radar];
        this.view?.clear();
        for await (const processed of radar.processed) {
          if (this.player?.isSuperseded) break;
          this.tally.add(processed.frame);
          await recording.add(processed.capture, processed.frame);
          await this.#show(processed);
        }
      } catch (error) {
        if (error instanceof BeatnoteError) this.#notify(warning('replay', error.message));
        else if (!this.#stop.signal.aborted) throw error;
      }
    }
  }

  /** The same file from its start, solved as the user has asked. */
  async reopen(more: RadarOptions): Promise<Instrument> {
    const { search, background, calibration = this.#options.calibration } = this.#asked;
    const signal = more.signal ? AbortSignal.any([more.signal, this.#stop.signal]) : this.#stop.signal;
    const radar = await Instrument.open(this.source, {
      ...this.#options,
      calibration,
      onNotice: () => undefined,
      ...more,
      signal,
    });
    if (search) radar.adjust({ search });
    if (background) radar.background = background;
    return radar;
  }

  async configure(request: SweepRequest): Promise<void> {
    const isLeavingCw = this.radar.controls?.mode === 'cw' && (request.mode ?? 'cw') !== 'cw';
    await this.radar.configure(isLeavingCw ? overlaid(this.#asked.swept, request) : request);
  }

  /** A file that stands still would show nothing of a new search, so it is solved again up to where it stands. */
  adjust({ search, background }: Adjustment): void {
    const { player } = this;
    if (player?.hasEnded && background) throw usageError('the file has ended; replay it first');
    const isSolvedAgain = search && player && player.state !== 'playing' && (player.hasEnded || player.spanS);
    if (isSolvedAgain) this.#replayable();
    this.radar.adjust({ search: isSolvedAgain ? undefined : search, background }, search);
    this.#asked.search = search ?? this.#asked.search;
    if (background) [this.#asked.background, this.#isTakingBackground] = [undefined, background === 'take'];
    if (isSolvedAgain) this.#solveAgain();
  }

  /** A calibration stands in for any background that was taken. */
  async recalibrate(path: string): Promise<void> {
    [this.#asked.calibration, this.#asked.background] = [path, undefined];
    if (this.player?.spanS) this.#solveAgain();
    else await this.radar.recalibrate(path);
  }

  pause(isPaused: boolean): void {
    if (!this.player) throw usageError('a live source cannot wait; the page can hold its picture');
    this.player.pause(isPaused);
  }

  /** Enough is solved before the new place to fill a view's history. */
  seek(timeS: number, play?: boolean): void {
    const player = this.#replayable();
    this.#request(timeS - HISTORY_S, timeS);
    player.pause(!play && player.isPaused);
  }

  async record(isOn: boolean): Promise<void> {
    const { recording } = this.outputs;
    const folder = this.folderToSaveIn();
    if (!isOn) return recording.stop();
    if (this.player?.hasEnded) throw usageError('the file has ended; replay it first');
    await recording.start(folder);
  }

  folderToSaveIn(): string {
    if (this.folder) return this.folder;
    throw usageError('this run was given no folder to save in; start beatnote again with one');
  }

  async close(): Promise<void> {
    await Promise.all([this.#first.close(), this.radar.close()]);
  }

  async #show(processed: Processed): Promise<void> {
    const { radar } = this;
    const { capture } = processed;
    // The capture has the sweep as it was set, whereas the frame has it as a calibration corrects it.
    if (capture.kind !== 'report' && radar.controls) {
      const held: SweepRequest = isFmcw(capture) ? capture.waveform : { carrierHz: capture.carrierHz };
      for (const key of radar.controls.adjustable)
        this.#asked.swept = overlaid(this.#asked.swept, { [key]: held[key] });
    }
    if (this.#isTakingBackground) this.#asked.background = radar.background;
    await this.view?.add(processed);
    await this.player?.played(processed.frame.timeS);
  }

  #replayable(): FilePlayer {
    if (this.player?.spanS) return this.player;
    throw usageError('only a file can be played again; record this source, and open the recording');
  }

  #solveAgain(): void {
    this.#request(0, this.#replayable().placeS);
  }

  #request(fromS: number, untilS: number): void {
    const { path } = this.outputs.recording;
    if (path !== undefined) this.#notify(note('recording', `a recording cannot go back in time, so ${path} ends here`));
    this.player?.request({ fromS, untilS });
  }
}

interface RunSetup {
  readonly outputs: Outputs;
  readonly flags: OutputFlags;
  readonly stop: AbortController;
  readonly title: string;
}
