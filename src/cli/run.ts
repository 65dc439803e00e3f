import { type Command, Option } from 'commander';
import type { OutputFlags } from '../control/outputs.js';
import { SPEED_UNITS } from '../model/units.js';
import { FORMATS } from '../sinks/logs/formats.js';
import { interruptibly } from './interrupt.js';
import { choice, collect, parsed, portNumber, quantity } from './parsers.js';
import { addRadarFlags, joinSources, SOURCE_HELP } from './radar-flags.js';

const EXAMPLES = `
Examples:
  beatnote run mock:traffic --web
  beatnote run /dev/ttyUSB0 --profile k-lc6 --csv logs/
  beatnote run mock:road --min-speed 15km/h --passes -
  beatnote run audio --ramp-generator /dev/ttyUSB0 --profile k-lc6
  beatnote run walk.wav --carrier 2.45GHz --bandwidth 87MHz --targets moving
  beatnote run night.mcap --max-range 12m --csv -`;

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('track range and velocity, live or to a log')
    .argument('<source...>', SOURCE_HELP, joinSources)
    .addHelpText('after', EXAMPLES);
  const radarOptions = addRadarFlags(command, { search: true });
  const outputs = [
    new Option('--csv <file|folder/|->', 'where tracks go; may be repeated').argParser(collect),
    new Option('--passes <file|folder/|->', 'one row for each moving object').argParser(collect),
    new Option('--detections <file|folder/|->', "where each sweep's detections go").argParser(collect),
    new Option('--events <file|folder/|->', 'starts, stops, outages and warnings').argParser(collect),
    choice('--format <format>', 'of the outputs', Object.keys(FORMATS)),
    quantity('--log-rate <frequency>', 'write each track at most this often', 'frequency'),
    choice('--rotate <period>', 'start new files in the folders', ['daily']),
    new Option('--record <file.mcap|folder/>', 'keep the raw sweeps, to be run again'),
    parsed('--web [port]', 'serve the live page; 0 is any free port', portNumber),
    new Option('--web-folder <folder>', 'where the page may save what it records and measures'),
    new Option('--plot <file.svg>', 'draw the range-time picture when the run ends'),
    choice('--speed-unit <unit>', 'of the views and the plot', Object.keys(SPEED_UNITS)),
    new Option('--append', 'add to a file that exists').conflicts('force'),
    new Option('--force', 'replace a file that exists'),
  ];
  for (const option of outputs) command.addOption(option.helpGroup('Output:'));
  command.addHelpOption(new Option('-h, --help').hideHelp());

  command.action(async (source: string) => {
    const flags = command.optsWithGlobals<OutputFlags>();
    const { runRadar } = await import('./run-radar.js');
    await interruptibly((stop) => runRadar(source, radarOptions(), flags, stop));
  });
}
