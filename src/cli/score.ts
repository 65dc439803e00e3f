import { basename } from 'node:path';
import type { Command } from 'commander';
import { BeatnoteError } from '../model/errors.js';
import { stdoutDestination, writeWhole } from '../sinks/destination.js';
import { printMessage } from '../sinks/messages.js';
import { checkPlot } from '../sinks/new-file.js';
import { parsed, quantity } from './parsers.js';

const EXAMPLES = `
Examples:
  beatnote score mine.csv truth.csv --max-missed 5% --max-false 1%
  beatnote score mine.csv truth.csv --gate 0.3m --plot score.svg`;

interface ScoreFlags {
  readonly gate?: number;
  readonly maxMissed?: number;
  readonly maxFalse?: number;
  readonly json?: boolean;
  readonly plot?: string;
  readonly force?: boolean;
}

function shareIn(text: string): number {
  const share = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (/\d/.test(text) && share >= 0 && (text.endsWith('%') ? share <= 1 : share < 1)) return share;
  throw new Error(`"${text}" is no share; write such as 5%`);
}

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

export function addScoreCommand(program: Command): void {
  program
    .command('score')
    .description("judge any program's log against the truth")
    .argument('<log>', 'a CSV with t_s, range_m or velocity_mps, and perhaps track_id')
    .argument('<truth>', 'as `beatnote simulate --truth` writes it')
    .addOption(quantity('--gate <length>', 'a row that is farther from every target is false (default 1m)', 'length'))
    .addOption(parsed('--max-missed <share>', "fail if more of the truth's rows are missed", shareIn))
    .addOption(parsed('--max-false <share>', "fail if more of the log's rows are false", shareIn))
    .option('--json', 'for programs to read')
    .option('--plot <file.svg>', 'draw the log over the truth')
    .option('--force', 'replace a file that exists')
    .addHelpText('after', EXAMPLES)
    .action(judge);
}

async function judge(
  log: string,
  truth: string,
  { gate, maxMissed = 1, maxFalse = 1, json, plot, force }: ScoreFlags,
): Promise<void> {
  if (plot !== undefined) checkPlot(plot, { force, inputs: [log, truth] });
  const figure = plot === undefined ? undefined : new (await import('../sinks/plot/score-figure.js')).ScoreFigure();
  const { gospaM, missedShare, falseShare, idSwitches, rangeRmsM, velocityRmsMps } = await (
    await import('../testing/score/score.js')
  ).score(log, truth, {
    gateM: gate,
    onTruth: (_, targets): void => figure?.add('truth', targets),
    onInstant(_, matches): void {
      for (const kind of ['matched', 'false'] as const)
        figure?.add(
          kind,
          matches.flatMap(([row, target]) => (!target === (kind === 'false') ? row : [])),
        );
    },
  });
  const summary = `GOSPA ${gospaM.toPrecision(3)} m, ${percent(missedShare)} missed, ${percent(falseShare)} false, id switches: ${idSwitches}`;
  const errors = [
    rangeRmsM !== undefined && `${rangeRmsM.toPrecision(3)} m`,
    velocityRmsMps !== undefined && `${velocityRmsMps.toPrecision(3)} m/s`,
  ].filter(Boolean);
  const figures = {
    gospa_m: gospaM,
    missed_share: missedShare,
    false_share: falseShare,
    id_switches: idSwitches,
    range_rms_m: rangeRmsM ?? null,
    velocity_rms_mps: velocityRmsMps ?? null,
  };
  const text = errors.length > 0 ? `${summary}\nRMS error of the matched rows: ${errors.join(', ')}` : summary;
  await stdoutDestination().write(`${json ? JSON.stringify(figures, undefined, 2) : text}\n`);
  if (plot !== undefined && figure) {
    await writeWhole(plot, figure.draw(basename(log), summary));
    printMessage('note', `drew ${plot}`);
  }
  const faults = [
    missedShare > maxMissed &&
      `${percent(missedShare)} of the truth is missed, over the limit of ${percent(maxMissed)}`,
    falseShare > maxFalse && `${percent(falseShare)} of the log is false, over the limit of ${percent(maxFalse)}`,
  ].filter(Boolean);
  if (faults.length > 0) throw new BeatnoteError('signal', `${faults.join(', and ')}; --plot shows where`);
}
