import { type Command, Option } from 'commander';
import { interruptibly } from './interrupt.js';
import { quantity } from './parsers.js';
import { addRadarFlags, joinSources, SOURCE_HELP } from './radar-flags.js';
import type { ReadingFlags } from './take-reading.js';

const EXAMPLES = `
Examples:
  beatnote measure mock:bench
  beatnote measure /dev/ttyUSB0 --profile k-lc6 --plot profile.svg
  beatnote measure /dev/ttyUSB0 --profile k-lc6 --csv readings.csv --append --label wall
  beatnote measure /dev/ttyUSB0 --profile k-lc6 --every 1s --csv level.csv
  beatnote measure walk.wav --carrier 24.125GHz --bandwidth 240MHz --json`;

export function addMeasureCommand(program: Command): void {
  const command = program
    .command('measure')
    .description('give one reading of each target, with its uncertainty')
    .argument('<source...>', SOURCE_HELP, joinSources)
    .addHelpText('after', EXAMPLES);
  const radarOptions = addRadarFlags(command, { search: true, listed: false });
  const flags = [
    quantity('--every <time>', 'give a reading for each such interval, until the source ends', 'time'),
    new Option('--json', 'for programs to read'),
    new Option('--plot <file.svg>', 'draw the range profile, with the targets marked'),
    new Option('--csv <file|->', 'write the targets as rows of a table'),
    new Option('--append [file]', 'add to the table, or to this file').conflicts('force'),
    new Option('--label <text>', 'what to call this reading in the table'),
    new Option('--force', 'replace a file that exists'),
    quantity('--expect <length>', 'fail unless a target is at this distance', 'length'),
    quantity('--distance-error <length>', 'how far a taped distance may be off (default 5mm)', 'length'),
  ];
  for (const option of flags) command.addOption(option);
  command.action(async (source: string) => {
    const given = command.optsWithGlobals<ReadingFlags>();
    const { showReading, showReadings } = await import('./take-reading.js');
    await interruptibly(({ signal }) => {
      const options = { ...radarOptions(), signal };
      return given.every === undefined
        ? showReading(source, options, given)
        : showReadings(source, given.every, options, given);
    });
  });
}
