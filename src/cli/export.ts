import type { Command } from 'commander';
import { interruptibly } from './interrupt.js';

const EXAMPLES = `
Examples:
  beatnote export night.mcap night.wav
  beatnote export night.mcap night.sigmf-meta`;

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description("write a recording's samples for numpy, MATLAB or Audacity")
    .argument('<recording>', 'from `beatnote run --record`')
    .argument('<out>', 'a file that ends in .wav, .sigmf-meta or .sigmf')
    .option('--force', 'replace a file that exists')
    .addHelpText('after', EXAMPLES)
    .action((source: string, out: string, flags: { force?: boolean }) =>
      interruptibly(async ({ signal }) => (await import('./write-export.js')).writeExport(source, out, flags, signal)),
    );
}
