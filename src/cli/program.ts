import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { BeatnoteError, messageOf } from '../model/errors.js';
import { printable } from '../model/text.js';
import { stdoutDestination } from '../sinks/destination.js';
import { printMessage } from '../sinks/messages.js';
import { forgiven } from './arguments.js';
import { addCalcCommand } from './calc/calc.js';
import { addCalibrateCommand } from './calibrate.js';
import { addCheckCommand } from './check.js';
import { addChirpCommand } from './chirp.js';
import { addExportCommand } from './export.js';
import { addInspectCommand } from './inspect.js';
import { addListCommand } from './list.js';
import { addMeasureCommand } from './measure.js';
import { addMockCommand } from './mock.js';
import { addReportCommand } from './report.js';
import { addRunCommand } from './run.js';
import { addScoreCommand } from './score.js';
import { addSimulateCommand } from './simulate.js';

const EXAMPLES = `
Examples:
  beatnote run mock --web
  beatnote measure mock:bench
  beatnote inspect /dev/ttyUSB0 --profile k-lc6
  beatnote run /dev/ttyUSB0 --profile k-lc6 --csv logs/`;

const EXIT = { success: 0, failure: 1, usage: 2 } as const;

/** Runs one command line, and resolves to its exit code. */
export async function runProgram(args: readonly string[]): Promise<number> {
  const { version, description } = createRequire(import.meta.url)('beatnote/package.json');
  const program = new Command('beatnote')
    .description(description)
    .version(version)
    .option('--verbose', 'name each peak that is withheld, and show the stack trace of an error')
    .configureOutput({
      // The help comes in parts, and its reader may leave between them.
      writeOut: (text: string): void =>
        void stdoutDestination()
          .write(text)
          .catch(() => undefined),
      outputError: (text: string): void => printMessage('error', text.replace(/^error: /, '').trim()),
    })
    .addHelpText('after', EXAMPLES)
    .exitOverride();
  program.commandsGroup('Measuring:');
  addRunCommand(program);
  addMeasureCommand(program);
  addReportCommand(program);
  addInspectCommand(program);
  addCalibrateCommand(program);
  addExportCommand(program);
  program.commandsGroup('Preparing:');
  addListCommand(program);
  addCalcCommand(program);
  addChirpCommand(program);
  program.commandsGroup('Testing:');
  addMockCommand(program);
  addSimulateCommand(program);
  addScoreCommand(program);
  addCheckCommand(program);
  program.helpCommand('help [command]', 'show the help of a command');

  try {
    await program.parseAsync(forgiven(args, program), { from: 'user' });
    return EXIT.success;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.usage;
    const known = error instanceof BeatnoteError;
    printMessage('error', known ? error.message : `${messageOf(error)}; this is a bug, and --verbose shows where`);
    if (program.opts().verbose) process.stderr.write(`${inspect(error).split('\n').map(printable).join('\n')}\n`);
    return known && error.code === 'usage' ? EXIT.usage : EXIT.failure;
  }
}
