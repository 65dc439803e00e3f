import type { Command } from 'commander';
import type { Calibration } from '../calibration/calibration.js';
import type { CalibrationStep } from '../calibration/steps.js';
import { usageError } from '../model/errors.js';
import type { Notice } from '../model/notice.js';
import { stdoutDestination } from '../sinks/destination.js';
import { Messages } from '../sinks/messages.js';
import { interruptibly } from './interrupt.js';
import { quantity } from './parsers.js';
import { addRadarFlags, joinSources, SOURCE_HELP } from './radar-flags.js';

const EXAMPLES = `
Examples:
  beatnote calibrate background /dev/ttyUSB0 --calibration bench.json
  beatnote calibrate range /dev/ttyUSB0 --distance 8m --calibration bench.json
  beatnote calibrate rcs /dev/ttyUSB0 --sphere 10cm --calibration bench.json
  beatnote calibrate list --calibration bench.json
  beatnote measure /dev/ttyUSB0 --calibration bench.json`;

interface StepFlags {
  readonly calibration: string;
  readonly distance: number;
  readonly distanceError?: number;
  readonly sphere: number;
  readonly azimuth: number;
}

export function addCalibrateCommand(program: Command): void {
  const calibrate = program
    .command('calibrate')
    .description('measure the radar, and add the result to a calibration file')
    .addHelpText('after', EXAMPLES)
    .on('command:*', ([word]: string[]) => {
      const steps = calibrate.commands.map((step) => `${step.name()} to ${step.description()}`).join('; ');
      const example = `beatnote calibrate background ${word} --calibration bench.json`;
      throw usageError(`name a step before the source, as in \`${example}\`. The steps are: ${steps}`);
    });

  const addStep = (name: string, description: string, stepOf: (flags: StepFlags) => CalibrationStep): Command => {
    const command = calibrate
      .command(name)
      .description(description)
      .argument('<source...>', SOURCE_HELP, joinSources)
      .addHelpText('after', EXAMPLES)
      .requiredOption('--calibration <file>', 'the JSON file to make or add to');
    const radarOptions = addRadarFlags(command, { search: false });
    return command.action((source: string, flags: StepFlags) =>
      interruptibly(async ({ signal }) => {
        const steps = await import('../pipeline/calibrate.js');
        const messages = new Messages();
        const onNotice = (notice: Notice): void => messages.print(notice);
        await steps.calibrate(source, stepOf(flags), {
          ...radarOptions(),
          calibration: flags.calibration,
          signal,
          onNotice,
        });
      }),
    );
  };
  addStep('background', 'record an empty scene, to be subtracted', () => ({ kind: 'background' }));
  addStep('range', 'measure a reflector at a known distance', ({ distance, distanceError }) => ({
    kind: 'range',
    distanceM: distance,
    distanceErrorM: distanceError,
  }))
    .addOption(quantity('--distance <length>', 'from the antenna to the reflector', 'length').makeOptionMandatory())
    .addOption(quantity('--distance-error <length>', 'how far that may be off, at 95% (default 5mm)', 'length'));
  addStep('angle', "measure each antenna's phase, from a reflector in a known direction", ({ azimuth, distance }) => ({
    kind: 'angle',
    azimuthRad: azimuth,
    distanceM: distance,
  }))
    .addOption(
      quantity('--azimuth <angle>', 'clockwise from straight ahead, such as 10deg', 'angle').makeOptionMandatory(),
    )
    .addOption(quantity('--distance <length>', 'roughly, where it is not the strongest echo', 'length'));
  addStep('rcs', 'measure a metal sphere, so that tracks carry their cross section', ({ sphere, distance }) => ({
    kind: 'rcs',
    radiusM: sphere,
    distanceM: distance,
  }))
    .addOption(quantity('--sphere <radius>', 'such as 10cm', 'length').makeOptionMandatory())
    .addOption(quantity('--distance <length>', 'roughly, where it is not the strongest echo', 'length'));
  const addEdit = (name: string, description: string): Command =>
    calibrate
      .command(name)
      .description(description)
      .addHelpText('after', EXAMPLES)
      .requiredOption('--calibration <file>', 'the JSON file');
  addEdit('list', "show a file's points").action(async ({ calibration: path }: StepFlags) =>
    show((await (await import('../calibration/file.js')).readCalibration(path)).calibration),
  );
  addEdit('remove', 'take the point at a distance out of a file')
    .addOption(quantity('--distance <length>', 'as `calibrate list` shows it', 'length').makeOptionMandatory())
    .action(async ({ calibration: path, distance }: StepFlags) =>
      show(await (await import('../pipeline/calibrate.js')).removePoint(path, distance)),
    );
}

async function show(calibration: Calibration): Promise<void> {
  const [{ describePoints }, { describeCalibration }] = await Promise.all([
    import('../calibration/points.js'),
    import('../calibration/steps.js'),
  ]);
  const lines = [
    ...describePoints(calibration).map(({ text }) => text),
    describeCalibration(calibration) || 'nothing is calibrated',
  ];
  await stdoutDestination().write(`${lines.join('\n')}\n`);
}
