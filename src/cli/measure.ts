import { once } from 'node:events';
import { basename } from 'node:path';
import type { Notice } from '../model/notice.js';
import { count } from '../model/text.js';
import type { SpeedUnit } from '../model/units.js';
import { Instrument } from '../pipeline/instrument.js';
import { kindOf } from '../pipeline/open-source.js';
import type { RadarOptions } from '../pipeline/options.js';
import type { FormatName } from '../sinks/formats.js';
import { checkNewFile, idOffsetOf, type LogRequest, planLogs } from '../sinks/log-plan.js';
import { Logs } from '../sinks/logs.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { DETECTIONS, TRACKS } from '../sinks/tables.js';
import { Tally } from '../sinks/tally.js';
import { showRun } from '../sinks/terminal/display.js';
import type { Browsed } from './browse.js';

export interface OutputFlags {
  readonly csv?: string[];
  readonly detections?: string[];
  readonly format?: FormatName;
  readonly append?: boolean;
  readonly force?: boolean;
  readonly plot?: string;
  /** True for the usual port. */
  readonly web?: number | true;
  readonly speedUnit?: SpeedUnit;
}

/** Joins a radar to its outputs, until its source ends or `stop` is aborted. */
export async function measure(
  source: string,
  options: RadarOptions,
  flags: OutputFlags,
  stop: AbortController,
): Promise<void> {
  const policy = { ...flags, source };
  const plans = await planLogs(logRequests(flags), policy);
  if (flags.plot !== undefined) checkNewFile(flags.plot, ['.svg'], policy);
  const isFile = (await kindOf(source)) === 'file';
  const isPlayed = isFile && flags.web !== undefined;

  const messages = new Messages();
  const radar = await Instrument.open(source, {
    ...options,
    speed: options.speed ?? (isPlayed ? 1 : undefined),
    signal: stop.signal,
    onNotice: (notice: Notice): void => messages.print(notice),
  });
  const tally = new Tally(radar);
  const { speedUnit = 'm/s' } = flags;
  const view = {
    title: isFile ? basename(source) : source,
    speedUnit,
    idOffset: idOffsetOf(plans),
    maxRangeM: radar.search.maxRangeM,
  };
  let page: Browsed | undefined;
  try {
    if (flags.web !== undefined) {
      const { browse } = await import('./browse.js');
      page = await browse(flags.web === true ? undefined : flags.web, { ...view, radar, tally }, messages, stop.signal);
    }
    const plot =
      flags.plot === undefined ? undefined : new (await import('../sinks/plot/plot.js')).Plot(flags.plot, view);
    const logs = await Logs.open(plans);
    const rowsOnStdout = plans.some(({ path }) => path === '-');
    const display = await showRun(tally, view, rowsOnStdout, () => stop.abort());
    messages.beforePrint = display.clear;
    try {
      for await (const frame of radar) {
        tally.add(frame);
        plot?.add(frame);
        if (!(await logs.write(frame))) stop.abort();
        if (page) await page.add(frame);
      }
    } finally {
      display.close();
      logs.close();
      messages.printRepeats();
      printMessage('note', tally.summary());
      for (const { path, rows } of logs.files) printMessage('note', `wrote ${count(rows, 'row')} to ${path}`);
      await plot?.close();
      if (plot) printMessage('note', `drew ${plot.path}`);
    }
    if (page && isPlayed && !stop.signal.aborted) {
      page.end();
      printMessage('note', 'the file has ended, and the page stays up until Ctrl-C');
      await once(stop.signal, 'abort');
    }
  } finally {
    await radar.close();
    await page?.close();
  }
}

/** A pipe gets the tracks when no output is named. */
function logRequests({ csv = [], detections = [], plot, web }: OutputFlags): LogRequest[] {
  const hasLiveView = process.stdout.isTTY && process.env.TERM !== 'dumb';
  const isNamed = csv.length + detections.length > 0 || plot !== undefined || web !== undefined;
  if (!isNamed && !hasLiveView) return [{ table: TRACKS, target: '-' }];
  return [
    ...csv.map((target) => ({ table: TRACKS, target })),
    ...detections.map((target) => ({ table: DETECTIONS, target })),
  ];
}
