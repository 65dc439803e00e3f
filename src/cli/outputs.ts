import type { Processed } from '../model/frame.js';
import type { Notice } from '../model/notice.js';
import { RECORDING } from '../model/recording.js';
import { count } from '../model/text.js';
import type { SpeedUnit } from '../model/units.js';
import type { Instrument } from '../pipeline/instrument.js';
import type { FormatName } from '../sinks/logs/formats.js';
import { type LogPlan, type LogRequest, planLogs } from '../sinks/logs/log-plan.js';
import { Logs } from '../sinks/logs/logs.js';
import { DETECTIONS, TRACKS } from '../sinks/logs/tables.js';
import { printMessage } from '../sinks/messages.js';
import { checkNewFile } from '../sinks/new-file.js';
import type { Plot } from '../sinks/plot/plot.js';
import type { Recorder } from '../sinks/recorder.js';

const MOST_WAITING_EVENTS = 1000;

export interface OutputFlags {
  readonly csv?: string[];
  readonly detections?: string[];
  readonly format?: FormatName;
  readonly append?: boolean;
  readonly force?: boolean;
  readonly record?: string;
  readonly plot?: string;
  /** True for the usual port. */
  readonly web?: number | true;
  readonly speedUnit?: SpeedUnit;
}

/** The files of one run: its logs, its recording and its plot. */
export class Outputs {
  readonly plans: readonly LogPlan[];
  readonly #source: string;
  readonly #flags: OutputFlags;
  readonly #events: Notice[] = [];
  #logs?: Logs;
  #recorder?: Recorder;
  #plot?: Plot;

  private constructor(source: string, flags: OutputFlags, plans: readonly LogPlan[]) {
    this.#source = source;
    this.#flags = flags;
    this.plans = plans;
  }

  /** Refuses what cannot be written, and touches nothing yet. */
  static async plan(source: string, flags: OutputFlags): Promise<Outputs> {
    const policy = { ...flags, source };
    if (flags.plot !== undefined) checkNewFile(flags.plot, policy, ['.svg']);
    if (flags.record !== undefined) checkNewFile(flags.record, policy, [RECORDING.ending]);
    return new Outputs(source, flags, await planLogs(logRequests(flags), policy));
  }

  hear(notice: Notice): void {
    if (this.#flags.record !== undefined && this.#events.length < MOST_WAITING_EVENTS) this.#events.push(notice);
  }

  async open({ options, calibration }: Instrument, view: ConstructorParameters<typeof Plot>[1]): Promise<void> {
    const { record, plot } = this.#flags;
    if (plot !== undefined) this.#plot = new (await import('../sinks/plot/plot.js')).Plot(plot, view);
    if (record !== undefined) {
      const settings = { source: this.#source, options: { ...options, signal: undefined }, calibration };
      this.#recorder = await (await import('../sinks/recorder.js')).Recorder.open(record, settings);
    }
    this.#logs = await Logs.open(this.plans);
  }

  /** Resolves to false once a reader has gone. */
  async add({ frame, capture }: Processed, lostSweeps: number): Promise<boolean | undefined> {
    this.#plot?.add(frame);
    if (this.#recorder) await this.#recorder.add({ lostSweeps, ...capture }, this.#events.splice(0));
    return this.#logs?.write(frame);
  }

  /** Finishes each, whatever becomes of the others, and says what it holds. */
  async close(): Promise<void> {
    const [logs, recorder, plot] = [this.#logs, this.#recorder, this.#plot];
    const results = await Promise.allSettled([
      logs?.close().then(() => logs.files.map(({ path, rows }) => `wrote ${count(rows, 'row')} to ${path}`)),
      recorder?.close(this.#events).then(() => [`recorded ${count(recorder.captures, 'sweep')} in ${recorder.path}`]),
      plot?.close().then(() => [`drew ${plot.path}`]),
    ]);
    for (const result of results)
      if (result.status === 'fulfilled') for (const line of result.value ?? []) printMessage('note', line);
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }
}

/** A pipe gets the tracks when no output is named. */
function logRequests({ csv = [], detections = [], record, plot, web }: OutputFlags): LogRequest[] {
  const hasLiveView = process.stdout.isTTY && process.env.TERM !== 'dumb';
  const isNamed = csv.length + detections.length > 0 || [record, plot, web].some((flag) => flag !== undefined);
  if (!isNamed && !hasLiveView) return [{ table: TRACKS, target: '-' }];
  return [
    ...csv.map((target) => ({ table: TRACKS, target })),
    ...detections.map((target) => ({ table: DETECTIONS, target })),
  ];
}
