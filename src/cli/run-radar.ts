import { basename, join, sep } from 'node:path';
import type { RadarOptions } from '../config/options.js';
import type { Notice } from '../model/notice.js';
import { Instrument } from '../pipeline/instrument.js';
import { parseSourceName } from '../pipeline/source-name.js';
import { idOffsetOf } from '../sinks/logs/log-plan.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { Tally } from '../sinks/tally.js';
import { showRun } from '../sinks/terminal/display.js';
import { hourLines, trafficLines } from '../sinks/traffic-text.js';
import { leftOutText } from '../track/passes/pass-counter.js';
import { type OutputFlags, Outputs } from './outputs.js';
import type { PageController } from './page/controller.js';

/** Joins a radar to its outputs, until its source ends or `stop` is aborted. */
export async function runRadar(
  source: string,
  given: RadarOptions,
  flags: OutputFlags,
  stop: AbortController,
): Promise<void> {
  const messages = new Messages(flags.verbose);
  const outputs = await Outputs.plan(source, given, flags, (notice) => messages.print(notice));
  const isFile = (await parseSourceName(source)).kind === 'file';
  const isPlayed = isFile && flags.web !== undefined;

  const options = { ...given, speed: given.speed ?? (isPlayed ? 1 : undefined), signal: stop.signal };
  const radar = await Instrument.open(source, {
    ...options,
    onNotice(notice: Notice): void {
      messages.print(notice);
      outputs.hear(notice);
    },
  });
  const tally = new Tally(radar);
  const view = {
    title: isFile ? basename(source) : source,
    speedUnit: flags.speedUnit ?? 'm/s',
    idOffset: idOffsetOf(outputs.plans),
    maxRangeM: radar.search.maxRangeM,
  };
  let controller: PageController | undefined;
  let url: string | undefined;
  try {
    if (flags.web !== undefined) {
      const folder = flags.webFolder === undefined ? undefined : join(flags.webFolder, '.', sep);
      const setup = { ...view, source, options, folder, radar, outputs, messages, signal: stop.signal };
      controller = new (await import('./page/controller.js')).PageController(setup);
      url = await controller.page.serve(flags.web === true ? undefined : flags.web);
      printMessage('note', `the live page is at ${url}`);
    }
    await outputs.open(radar, view);
    const rowsOnStdout = outputs.plans.some(({ path }) => path === '-');
    const display = await showRun(tally, { ...view, url }, rowsOnStdout, () => stop.abort());
    messages.beforePrint = display.clear;
    try {
      for await (const processed of radar.processed) {
        tally.add(processed.frame);
        if ((await outputs.add(processed)) === false) stop.abort();
        if (controller && !(await controller.add(processed))) break;
      }
    } finally {
      display.close();
      messages.beforePrint = undefined;
      messages.printCounts();
      const open = radar.openPasses();
      for (const pass of open) tally.traffic.add(pass);
      printSummary(tally, radar, flags);
      await outputs.close(open);
    }
    if (controller && isPlayed && !stop.signal.aborted) {
      printMessage('note', `the run has ended, and the page stays up at ${url} until Ctrl-C`);
      await controller.replayOnRequest();
    }
  } finally {
    await radar.close();
    await controller?.page.close();
  }
}

function printSummary(tally: Tally, radar: Instrument, { passes, speedUnit = 'm/s' }: OutputFlags): void {
  const { summary } = tally.traffic;
  const lines = [
    tally.summary(),
    ...(summary.passes > 1 || passes ? trafficLines(summary, speedUnit) : []),
    ...(summary.hours.length > 1 ? hourLines(summary) : []),
    passes && radar.leftOutOfPasses > 0 ? leftOutText(radar.leftOutOfPasses) : undefined,
    radar.search.targets === 'moving' ? undefined : tally.strongestStill,
  ];
  for (const line of lines) if (line) printMessage('note', line);
  const { finding } = radar.silence;
  if (finding) printMessage(finding.level, finding.message);
}
