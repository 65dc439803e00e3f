import type { AdjustedCapture } from '../config/options.js';
import type { Frame } from '../model/frame.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import { RECORDING } from '../model/recording.js';
import { count } from '../model/text.js';
import type { Instrument } from '../pipeline/instrument.js';
import { isFolder, stampedPath } from '../sinks/new-file.js';
import { diskNotices } from '../sinks/recording/disk-use.js';
import type { Recorder } from '../sinks/recording/recorder.js';

const MOST_WAITING_EVENTS = 1000;
/** By then the first tracks are there, and the file grows as it will go on growing. */
const SIZE_KNOWN_AFTER_S = 1;

/** The recording of a run, which may be started, stopped and begun again in a new file while the run goes on. */
export class RunRecording {
  radar?: Instrument;
  /** Of the latest file that was finished. */
  lastPath?: string;
  readonly #source: string;
  readonly #idOffset: number;
  readonly #notify: Notify;
  readonly #events: Notice[] = [];
  #recorder?: Recorder;
  #first?: { readonly timeS: number; readonly bytes: number };
  #hasToldSize = false;

  constructor(source: string, idOffset: number, notify: Notify) {
    this.#source = source;
    this.#idOffset = idOffset;
    this.#notify = notify;
  }

  /** Of the file that is being written. */
  get path(): string | undefined {
    return this.#recorder?.path;
  }

  hear(notice: Notice): void {
    if (this.#events.length < MOST_WAITING_EVENTS) this.#events.push(notice);
  }

  /** Begins a file, or a new one in a folder, with the search as it is now. */
  async start(target: string, unixTimeS?: number): Promise<void> {
    await this.stop();
    const { options, search, calibration, solvedS, backgroundState } = this.radar as Instrument;
    const path = isFolder(target) ? stampedPath(target, 'recording', RECORDING.ending, unixTimeS) : target;
    const { Recorder } = await import('../sinks/recording/recorder.js');
    this.#first = undefined;
    if (backgroundState !== 'none')
      this.#notify(
        warning('background', 'this recording lacks the background that was taken before it; take that again'),
      );
    this.#recorder = await Recorder.open(path, {
      source: this.#source,
      options: { ...options, ...search, signal: undefined, batchS: undefined },
      calibration: calibration?.bytes,
      startS: solvedS,
      idOffset: this.#idOffset,
    });
  }

  async add(capture: AdjustedCapture, frame: Frame): Promise<void> {
    const [recorder, radar] = [this.#recorder, this.radar];
    if (!recorder || !radar) return;
    await recorder.add({ lostSweeps: radar.lostSweeps, ...capture }, this.#events.splice(0), frame);
    this.#first ??= { timeS: frame.timeS, bytes: recorder.bytes };
    const recordedS = frame.timeS - this.#first.timeS;
    if (this.#hasToldSize || recordedS < SIZE_KNOWN_AFTER_S) return;
    this.#hasToldSize = true;
    const { durationS = radar.live ? Infinity : 0 } = radar.options;
    for (const notice of diskNotices(recorder.path, (recorder.bytes - this.#first.bytes) / recordedS, durationS))
      this.#notify(notice);
  }

  async stop(): Promise<void> {
    const recorder = this.#recorder;
    this.#recorder = undefined;
    if (!recorder) return;
    this.lastPath = recorder.path;
    await recorder.close(this.#events.splice(0));
    this.#notify(note('output', `recorded ${count(recorder.captures, 'sweep')} in ${recorder.path}`));
  }
}
