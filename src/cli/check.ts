import type { Command } from 'commander';
import { BeatnoteError } from '../model/errors.js';
import { count, printable } from '../model/text.js';
import type { CheckFlags } from '../pipeline/check.js';
import { stdoutDestination } from '../sinks/destination.js';
import { Messages } from '../sinks/messages.js';
import { interruptibly } from './interrupt.js';
import { addFlagsOf } from './radar-flags.js';

const EXAMPLES = `
Examples:
  beatnote check /dev/ttyUSB0
  beatnote check mock --only stop,watchdog
  beatnote check audio`;

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description("test a device's firmware, or a sound card")
    .argument('<source>', 'a serial port, tcp://HOST:PORT, mock, or audio[:NAME] with a lead from the output')
    .option('--output <name>', "the sound card's output (default: the system's)")
    .option('--only <rules>', 'try only these rules, as in stop,watchdog', (text) => text.split(','))
    .option('--json', 'for programs to read')
    .addHelpText('after', EXAMPLES);
  const radarOptions = addFlagsOf(command, [
    'profile',
    'baudRate',
    'carrierHz',
    'bandwidthHz',
    'sampleRateHz',
    'region',
    'allowOutOfBand',
    'faults',
  ]);
  command.action((source: string, { json, ...flags }: CheckFlags & { json?: boolean }) =>
    interruptibly(async ({ signal }) => {
      const messages = new Messages();
      const checks = await (await import('../pipeline/check.js')).check(
        source,
        { ...radarOptions(), signal },
        (notice) => messages.print(notice),
        flags,
      );
      const width = Math.max(...checks.map(({ name }) => name.length));
      const lines = checks.map(
        ({ name, status, detail }) =>
          `${status === 'fail' ? 'FAIL' : status}  ${name.padEnd(width)}  ${printable(detail)}`,
      );
      await stdoutDestination().write(`${json ? JSON.stringify({ checks }, undefined, 2) : lines.join('\n')}\n`);
      const failed = checks.filter(({ status }) => status === 'fail').map(({ name }) => name);
      if (failed.length > 0)
        throw new BeatnoteError(
          'device',
          `${source} fails ${count(failed.length, 'check')} of ${checks.length}: ${failed.join(', ')}`,
        );
    }),
  );
}
