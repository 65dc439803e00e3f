import type { RadarOptions } from '../config/options.js';
import { Controller } from '../control/controller.js';
import type { OutputFlags } from '../control/outputs.js';
import type { PageView } from '../control/page.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { showRun } from '../sinks/terminal/display.js';
import { hourLines, trafficLines } from '../sinks/traffic-text.js';
import { leftOutText } from '../track/passes/pass-counter.js';

/** Shows a run on the terminal, and on the page if that is asked for, until its source ends or `stop` is aborted. */
export async function runRadar(
  source: string,
  given: RadarOptions,
  flags: OutputFlags,
  stop: AbortController,
): Promise<void> {
  const messages = new Messages(flags.verbose);
  const run = await Controller.open(source, given, flags, stop, (notice) => messages.print(notice));
  const { radar, tally, outputs } = run;
  let view: PageView | undefined;
  let url: string | undefined;
  try {
    if (flags.web !== undefined) {
      view = new (await import('../control/page.js')).PageView(run);
      run.view = view;
      url = await view.page.serve(flags.web === true ? undefined : flags.web);
      printMessage('note', `the live page is at ${url}`);
    }
    await outputs.open(radar, run.display);
    const rowsOnStdout = outputs.plans.some(({ path }) => path === '-');
    const display = await showRun(tally, { ...run.display, url }, rowsOnStdout, () => stop.abort());
    messages.beforePrint = display.clear;
    try {
      await run.play();
    } finally {
      display.close();
      messages.beforePrint = undefined;
      messages.printCounts();
      const open = radar.openPasses();
      for (const pass of open) tally.traffic.add(pass);
      printSummary(run, flags);
      await outputs.close(open);
    }
    if (run.player && !stop.signal.aborted) {
      printMessage('note', `the run has ended, and the page stays up at ${url} until Ctrl-C`);
      await run.replayOnRequest();
    }
  } finally {
    await run.close();
    await view?.page.close();
  }
}

function printSummary({ tally, radar }: Controller, { passes, speedUnit = 'm/s' }: OutputFlags): void {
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
