import type { Notice } from '../model/notice.js';
import { count } from '../model/text.js';
import type { RadarOptions } from '../pipeline/options.js';
import { openRadar } from '../pipeline/radar.js';
import type { FormatName } from '../sinks/formats.js';
import { type LogRequest, planLogs } from '../sinks/log-plan.js';
import { Logs } from '../sinks/logs.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { DETECTIONS, TRACKS } from '../sinks/tables.js';
import { Tally } from '../sinks/tally.js';
import { showLiveView, showProgress } from '../sinks/terminal/display.js';

export interface OutputFlags {
  readonly csv?: string[];
  readonly detections?: string[];
  readonly format?: FormatName;
  readonly append?: boolean;
  readonly force?: boolean;
}

/** Joins a radar to the logs and the terminal, until its source ends or `stop` is aborted. */
export async function measure(
  source: string,
  options: RadarOptions,
  flags: OutputFlags,
  stop: AbortController,
): Promise<void> {
  const canRedraw = process.env.TERM !== 'dumb';
  const requests = logRequests(flags, process.stdout.isTTY && canRedraw);
  const rowsOnTerminal = process.stdout.isTTY && requests.some(({ target }) => target === '-');
  const plans = await planLogs(requests, { ...flags, source });

  const messages = new Messages();
  const onNotice = (notice: Notice): void => messages.print(notice);
  const radar = await openRadar(source, { ...options, signal: stop.signal, onNotice });
  const logs = await Logs.open(plans).catch(async (error) => {
    await radar.close();
    throw error;
  });

  const tally = new Tally(radar);
  const keys = process.stdin.isTTY ? { quit: (): void => stop.abort() } : undefined;
  const display =
    process.stdout.isTTY && canRedraw && !rowsOnTerminal
      ? showLiveView(tally, { title: source, idOffset: logs.idOffset, maxRangeM: options.maxRangeM }, keys)
      : showProgress(tally, process.stderr.isTTY && canRedraw && !rowsOnTerminal);
  messages.beforePrint = display.clear;
  try {
    for await (const frame of radar) {
      tally.add(frame);
      if (!(await logs.write(frame))) break;
    }
  } finally {
    display.close();
    logs.close();
    messages.printRepeats();
    printMessage('note', tally.summary());
    for (const { path, rows } of logs.files) printMessage('note', `wrote ${count(rows, 'row')} to ${path}`);
  }
}

function logRequests({ csv = [], detections = [] }: OutputFlags, hasLiveView: boolean): LogRequest[] {
  if (csv.length + detections.length === 0 && !hasLiveView) return [{ table: TRACKS, target: '-' }];
  return [
    ...csv.map((target) => ({ table: TRACKS, target })),
    ...detections.map((target) => ({ table: DETECTIONS, target })),
  ];
}
