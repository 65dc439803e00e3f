import { basename } from 'node:path';
import type { Command } from 'commander';
import type { Inspection } from '../diagnostics/inspector.js';
import { Scope } from '../diagnostics/scope.js';
import { BeatnoteError } from '../model/errors.js';
import { count, printable } from '../model/text.js';
import { formatSi } from '../model/units.js';
import { stdoutDestination, writeWhole } from '../sinks/destination.js';
import { printMessage } from '../sinks/messages.js';
import { checkPlot } from '../sinks/new-file.js';
import { interruptibly } from './interrupt.js';
import { addRadarFlags, joinSources, SOURCE_HELP } from './radar-flags.js';

const EXAMPLES = `
Examples:
  beatnote inspect walk.wav
  beatnote inspect /dev/ttyUSB0 --profile k-lc6
  beatnote inspect audio --ramp-generator /dev/ttyUSB0 --profile k-lc6 --json`;

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('say what is in a signal, and what is wrong with it')
    .argument('<source...>', SOURCE_HELP, joinSources)
    .option('--json', 'for programs to read')
    .option('--plot <file.svg>', 'draw the raw channels, with the edges that were found')
    .option('--force', 'replace a file that exists')
    .addHelpText('after', EXAMPLES);
  const radarOptions = addRadarFlags(command, { search: false });
  command.action((source: string, { json, plot, force }: { json?: boolean; plot?: string; force?: boolean }) =>
    interruptibly(async ({ signal }) => {
      const [{ inspectWith }, { inputsOf }] = await Promise.all([
        import('../pipeline/inspect.js'),
        import('../pipeline/inputs.js'),
      ]);
      const options = { ...radarOptions(), signal };
      if (plot !== undefined) checkPlot(plot, { force, inputs: await inputsOf(source, options) });
      const scope = new Scope();
      const inspection = await inspectWith(scope, source, options);
      await stdoutDestination().write(`${json ? asJson(inspection) : asText(inspection)}\n`);
      if (plot === undefined) return;
      const { trace } = scope;
      if (!trace) throw new BeatnoteError('signal', `${source} gave no samples to draw; leave out --plot`);
      const { drawScope } = await import('../sinks/plot/scope-figure.js');
      await writeWhole(
        plot,
        drawScope(
          basename(source),
          trace,
          inspection.channels.map(({ role }) => role),
        ),
      );
      printMessage('note', `drew ${plot}`);
    }),
  );
}

function asJson({ sampleRateHz, frames, channels, rampS, sweeps, lostSweeps, findings, arrays }: Inspection): string {
  const report = {
    arrays,
    sample_rate_hz: sampleRateHz,
    frames,
    channels: channels.map(({ role = null, clippedShare, ...level }) => ({
      role,
      ...level,
      clipped_share: clippedShare,
    })),
    ramp_s: rampS ?? null,
    sweeps,
    lost_sweeps: lostSweeps,
    findings: findings.map((finding) => ({ ...finding, message: printable(finding.message) })),
  };
  return JSON.stringify(report, undefined, 2);
}

function asText({ sampleRateHz, frames, channels, rampS, findings, arrays = [] }: Inspection): string {
  const listed = arrays.map(({ name, shape, complex, rms }) =>
    printable(
      `${name}: ${shape.join(' × ') || 'one number'}, ${complex ? 'complex' : 'real'}, rms ${Number(rms.toPrecision(5))}`,
    ),
  );
  const found = findings.map(({ level, message }) => `${level}: ${printable(message)}`);
  if (listed.length > 0) listed.push('');
  if (listed.length > 0 && channels.length === 0) return [...listed, ...found].join('\n');
  const row = (cells: (string | number)[]): string => cells.map((cell) => String(cell).padStart(9)).join('');
  const ramps = rampS === undefined ? '' : `, in ramps of ${formatSi(rampS, 's', 5)}`;
  return [
    ...listed,
    `${count(frames, 'frame')} at ${formatSi(sampleRateHz, 'S/s')}${ramps}`,
    '',
    row(['channel', 'role', 'rms', 'peak', 'offset', 'clipped']),
    ...channels.map(({ role = '?', rms, peak, offset, clippedShare }, k) =>
      row([
        k + 1,
        role,
        ...[rms, peak, offset].map((level) => level.toFixed(4)),
        `${(100 * clippedShare).toFixed(1)}%`,
      ]),
    ),
    '',
    ...found,
  ].join('\n');
}
