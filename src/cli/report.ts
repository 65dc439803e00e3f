import { basename } from 'node:path';
import type { Command } from 'commander';
import { checkOptions } from '../config/resolve.js';
import { usageError } from '../model/errors.js';
import { SPEED_UNITS, type SpeedUnit } from '../model/units.js';
import { stdoutDestination, writeWhole } from '../sinks/destination.js';
import { printMessage } from '../sinks/messages.js';
import { checkNewFile } from '../sinks/new-file.js';
import { choice } from './parsers.js';
import { flagFor } from './radar-flags.js';

const EXAMPLES = `
Examples:
  beatnote report passes.csv --speed-unit km/h
  beatnote report passes.csv --min-speed 15km/h --plot night.svg`;

interface ReportFlags {
  readonly minSpeed?: number;
  readonly maxSpeed?: number;
  readonly speedUnit?: SpeedUnit;
  readonly stated?: string;
  readonly json?: boolean;
  readonly plot?: string;
  readonly force?: boolean;
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .description('say how many passed and how fast, or how far readings are off')
    .argument('<log...>', 'of passes, tracks or readings: files, folders of them, or -')
    .addOption(flagFor('minSpeedMps'))
    .addOption(flagFor('maxSpeedMps'))
    .addOption(choice('--speed-unit <unit>', 'of the text and the plot', Object.keys(SPEED_UNITS)))
    .option('--stated <column>', 'of a table of readings, with the true positions (default stated_m)')
    .option('--json', 'for programs to read')
    .option('--plot <file.svg>', 'draw the speeds and the hours, or the errors')
    .option('--force', 'replace a file that exists')
    .addHelpText('after', EXAMPLES)
    .action(report);
}

async function report(logs: string[], flags: ReportFlags): Promise<void> {
  const { speedUnit = 'm/s', plot } = flags;
  const gates = { minSpeedMps: flags.minSpeed, maxSpeedMps: flags.maxSpeed };
  checkOptions(gates);
  if (plot !== undefined) checkNewFile(plot, { force: flags.force, inputs: logs }, ['.svg']);
  const { isTableOfReadings } = await import('../pipeline/reading-errors.js');
  if (flags.stated !== undefined || (await isTableOfReadings(logs[0]))) return reportReadings(logs, flags);
  const { countLogs } = await import('../pipeline/count-logs.js');
  const { hourLines, trafficJson, trafficLines } = await import('../sinks/traffic-text.js');
  const traffic = await countLogs(logs, gates, ({ level, message }) => printMessage(level, message));
  const { summary } = traffic;
  const lines = flags.json
    ? [JSON.stringify(trafficJson(summary), null, 2)]
    : [...trafficLines(summary, speedUnit), '', ...hourLines(summary)];
  await stdoutDestination().write(`${lines.join('\n').trimEnd()}\n`);
  if (plot === undefined) return;
  const { drawTraffic } = await import('../sinks/plot/traffic-figure.js');
  await writeWhole(plot, drawTraffic(logs.map((log) => basename(log)).join(', '), traffic, speedUnit));
  printMessage('note', `drew ${plot}`);
}

async function reportReadings(
  tables: string[],
  { stated, json, plot, minSpeed, maxSpeed, speedUnit }: ReportFlags,
): Promise<void> {
  if ((minSpeed ?? maxSpeed ?? speedUnit) !== undefined)
    throw usageError('readings are judged by their ranges; leave out the options of speed');
  const { readingErrorsOf } = await import('../pipeline/reading-errors.js');
  const { errorsJson, errorsText } = await import('../sinks/reading-errors-text.js');
  const errors = await readingErrorsOf(tables, stated, ({ level, message }) => printMessage(level, message));
  await stdoutDestination().write(`${json ? JSON.stringify(errorsJson(errors), null, 2) : errorsText(errors)}\n`);
  if (plot === undefined) return;
  const { drawErrors } = await import('../sinks/plot/errors-figure.js');
  await writeWhole(plot, drawErrors(tables.map((table) => basename(table)).join(', '), errors));
  printMessage('note', `drew ${plot}`);
}
