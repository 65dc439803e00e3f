import type { Command } from 'commander';
import { printable } from '../model/text.js';
import { stdoutDestination } from '../sinks/destination.js';

export function addListCommand(program: Command): void {
  program
    .command('list')
    .description('show serial ports, audio inputs, devices, profiles and scenes')
    .addHelpText('after', '\nExamples:\n  beatnote list')
    .action(async () => {
      const { inventory } = await import('../pipeline/inventory.js');
      const sections = Object.entries(await inventory()).map(([heading, entries]) => {
        const width = Math.max(...entries.map(([name]) => name.length));
        const lines = entries.map(([name, description]) =>
          printable(`  ${name.padEnd(width)}  ${description}`).trimEnd(),
        );
        return `${heading}\n${lines.join('\n') || '  none found'}\n`;
      });
      await stdoutDestination().write(sections.join('\n'));
    });
}
