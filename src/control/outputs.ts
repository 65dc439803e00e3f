import type { RadarOptions } from '../config/options.js';
import { usageError } from '../model/errors.js';
import type { Frame, Processed } from '../model/frame.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import type { Pass } from '../model/pass.js';
import { RECORDING } from '../model/recording.js';
import { count } from '../model/text.js';
import type { SpeedUnit } from '../model/units.js';
import { inputsOf } from '../pipeline/inputs.js';
import type { Instrument } from '../pipeline/instrument.js';
import { EVENTS, EventWatch } from '../sinks/logs/events.js';
import type { FormatName } from '../sinks/logs/formats.js';
import { idOffsetOf, type LogPlan, type LogRequest, planLogs } from '../sinks/logs/log-plan.js';
import { Logs } from '../sinks/logs/logs.js';
import { RateLimit } from '../sinks/logs/rate-limit.js';
import { DETECTIONS, PASSES, TRACKS } from '../sinks/logs/tables.js';
import { checkNewFile, checkPlot, isFolder, statOf } from '../sinks/new-file.js';
import type { Plot } from '../sinks/plot/plot.js';
import { RunRecording } from './run-recording.js';

export interface OutputFlags {
  readonly csv?: string[];
  readonly passes?: string[];
  readonly detections?: string[];
  readonly events?: string[];
  readonly format?: FormatName;
  readonly logRate?: number;
  readonly rotate?: 'daily';
  readonly append?: boolean;
  readonly force?: boolean;
  readonly record?: string;
  readonly plot?: string;
  /** True for the usual port. */
  readonly web?: number | true;
  readonly webFolder?: string;
  readonly speedUnit?: SpeedUnit;
  readonly verbose?: boolean;
}

/** The files of one run: its logs, its recording and its plot. */
export class Outputs {
  readonly plans: readonly LogPlan[];
  readonly recording: RunRecording;
  readonly #flags: OutputFlags;
  readonly #notify: Notify;
  readonly #rateLimit?: RateLimit;
  readonly #events?: EventWatch;
  #logs?: Logs;
  #plot?: Plot;
  /** With `--rotate`, the Unix time of the next local midnight. */
  #rotateS?: number;

  private constructor(source: string, flags: OutputFlags, plans: readonly LogPlan[], notify: Notify) {
    this.plans = plans;
    this.recording = new RunRecording(source, idOffsetOf(plans), notify);
    this.#flags = flags;
    this.#events = flags.events && new EventWatch();
    this.#notify = notify;
    this.#rateLimit = flags.logRate === undefined ? undefined : new RateLimit(flags.logRate);
  }

  /** Refuses what cannot be written, and touches nothing yet. */
  static async plan(source: string, options: RadarOptions, flags: OutputFlags, notify: Notify): Promise<Outputs> {
    const policy = { ...flags, inputs: await inputsOf(source, options) };
    const { plot, record } = flags;
    if (plot !== undefined) checkPlot(plot, policy);
    if (record !== undefined && !isFolder(record)) checkNewFile(record, policy, [RECORDING.ending]);
    const requests = logRequests(flags);
    checkFlags(flags, requests);
    for (const { target } of requests)
      if (/^[^.]+$/.test(target) && target !== '-' && !isFolder(target) && !statOf(target))
        notify(
          note('output', `${target} is no folder, so it is written as a file; for a new folder, write ${target}/`),
        );
    return new Outputs(source, flags, await planLogs(requests, policy), notify);
  }

  /** Whether the command line asked for anything to be written. */
  get writesFiles(): boolean {
    return this.plans.length > 0 || this.#flags.plot !== undefined || this.#flags.record !== undefined;
  }

  /** Whether a person or a program sees each sweep as it comes: on the terminal, on the page, or through a pipe. */
  get isWatched(): boolean {
    const isPipe = ({ path }: LogPlan): boolean => path === '-' || statOf(path)?.isFile() === false;
    return hasLiveView() || this.#flags.web !== undefined || this.plans.some(isPipe);
  }

  async open(radar: Instrument, view: ConstructorParameters<typeof Plot>[1]): Promise<void> {
    const { plot, rotate } = this.#flags;
    if (plot !== undefined) this.#plot = new (await import('../sinks/plot/plot.js')).Plot(plot, view);
    this.recording.radar = radar;
    // Daily files are named after the signal's own dates, and so wait for its first sweep.
    if (!rotate) await this.#begin();
  }

  /** Resolves to false once a reader has gone. */
  async add({ frame, capture }: Processed): Promise<boolean | undefined> {
    const isNewFile = !!this.#flags.rotate && !(Number(frame.unixTimeS ?? 0) < Number(this.#rotateS));
    if (isNewFile) await this.#rotate(frame);
    this.#events?.see(frame, isNewFile);
    this.#plot?.add(frame);
    const logged = this.#rateLimit?.thin(frame) ?? frame;
    if (this.recording.path !== undefined) await this.recording.add(capture, logged);
    return this.#logs?.write(this.#events ? { ...logged, events: this.#events.take() } : logged);
  }

  hear(notice: Notice): void {
    this.recording.hear(notice);
    this.#events?.hear(notice);
    this.#writeEvents();
  }

  #writeEvents(): void {
    const events = (this.#logs && this.#events?.take()) ?? [];
    // The next frame, or the end of the run, reports a failure.
    if (events.length > 0)
      this.#logs
        ?.write({ timeS: 0, tracks: [], detections: [], passes: [], clipped: false, events })
        .catch(() => undefined);
  }

  /** Writes the passes that are still open, finishes each file whatever becomes of the others, and says what it holds. */
  async close(passes: readonly Pass[]): Promise<void> {
    this.#events?.stop();
    this.#writeEvents();
    const [logs, plot] = [this.#logs, this.#plot];
    const results = await Promise.allSettled([
      logs?.close(passes).then(() => this.#tellRows(logs.files)),
      this.recording.stop(),
      plot?.close().then(() => this.#notify(note('output', `drew ${plot.path}`))),
    ]);
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }

  async #begin(unixTimeS?: number): Promise<void> {
    if (this.#flags.record !== undefined) await this.recording.start(this.#flags.record, unixTimeS);
    this.#logs = await Logs.open(this.plans, unixTimeS);
  }

  async #rotate({ unixTimeS }: Frame): Promise<void> {
    this.#rotateS = unixTimeS === undefined ? Infinity : new Date(1000 * unixTimeS).setHours(24, 0, 0, 0) / 1000;
    if (unixTimeS === undefined)
      this.#notify(warning('rotate', 'this source has no dates, so everything goes into one file; leave out --rotate'));
    if (!this.#logs || unixTimeS === undefined) return this.#begin(unixTimeS);
    const { files } = this.#logs;
    await this.#logs.rotate(unixTimeS);
    this.#tellRows(files);
    if (this.#flags.record !== undefined) await this.recording.start(this.#flags.record, unixTimeS);
  }

  #tellRows(files: Logs['files']): void {
    for (const { path, rows } of files) this.#notify(note('output', `wrote ${count(rows, 'row')} to ${path}`));
  }
}

const hasLiveView = (): boolean => process.stdout.isTTY && process.env.TERM !== 'dumb';

/** A pipe gets the tracks when no output is named. */
function logRequests({
  csv = [],
  passes = [],
  detections = [],
  events = [],
  record,
  plot,
  web,
}: OutputFlags): LogRequest[] {
  const requests = [
    ...csv.map((target) => ({ table: TRACKS, target })),
    ...passes.map((target) => ({ table: PASSES, target })),
    ...events.map((target) => ({ table: EVENTS, target })),
    ...detections.map((target) => ({ table: DETECTIONS, target })),
  ];
  const isNamed = requests.length > 0 || [record, plot, web].some((flag) => flag !== undefined);
  return isNamed || hasLiveView() ? requests : [{ table: TRACKS, target: '-' }];
}

function checkFlags({ logRate, rotate, record, web, webFolder }: OutputFlags, requests: readonly LogRequest[]): void {
  if (webFolder !== undefined && web === undefined)
    throw usageError('--web-folder is where the live page saves; add --web');
  if (webFolder !== undefined && statOf(webFolder)?.isDirectory() === false)
    throw usageError(`--web-folder needs a folder, and ${webFolder} is a file; name another`);
  if (logRate !== undefined && !(logRate > 0)) throw usageError('--log-rate must be above zero, such as 10Hz');
  if (logRate && record === undefined && !requests.some(({ table }) => table === TRACKS))
    throw usageError('--log-rate thins the tracks, and none are written; add --csv, or leave it out');
  if (!rotate) return;
  const targets = [...requests.map(({ target }) => target), record ?? '-'].filter((target) => target !== '-');
  const file = targets.find((target) => !isFolder(target));
  if (file !== undefined)
    throw usageError(`--rotate starts new files, and ${file} is one file; name a folder, such as logs/`);
  if (targets.length === 0)
    throw usageError('--rotate needs a folder; add --passes logs/, --csv logs/ or --record logs/');
}
