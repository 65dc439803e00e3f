import { createInterface } from 'node:readline';
import { type Command, Option } from 'commander';
import type { Scene } from '../../mocks/scene/scene.js';
import type { MockAddress, SteeredMock } from '../../mocks/serve.js';
import type { WireDevice } from '../../mocks/wire-device.js';
import { BeatnoteError, messageOf, usageError } from '../model/errors.js';
import { printMessage } from '../sinks/messages.js';
import { interruptibly } from './interrupt.js';
import { parsed, portNumber } from './parsers.js';
import { flagFor } from './radar-flags.js';

const EXAMPLES = `
Examples:
  beatnote mock --listen 0
  beatnote mock --scene traffic --pty --fault flip --fault unplug:30s
  beatnote mock --device ops24x --model ops241-b --pty
  beatnote mock --scene my-room.toml --port /dev/ttyUSB1
  beatnote mock --firmware hw/firmware/beatnote.hex --profile k-lc1a --pty`;

const DEFAULT_PROFILE = 'k-lc6';

interface MockFlags {
  readonly device?: string;
  readonly model?: string;
  readonly scene?: string;
  readonly fault?: string[];
  readonly firmware?: string;
  readonly profile?: string;
  readonly listen?: number;
  readonly port?: string;
  readonly pty?: boolean;
  readonly baud?: number;
  readonly speed?: number;
}

export function addMockCommand(program: Command): void {
  program
    .command('mock')
    .description('serve a simulated radar, and print the source to connect to')
    .optionsGroup('What:')
    .option('--device <name>', 'one from `beatnote list`, or phaser (default native)')
    .option('--model <name>', 'where that device has several, such as ops241-b or position2go')
    .option('--scene <name|file>', 'one from `beatnote list`, or a TOML file (default walker)')
    .addOption(flagFor('faults'))
    .option('--firmware <file.hex>', 'run this binary on an emulated Uno')
    .option('--profile <name|file>', `the front end on that Uno (default ${DEFAULT_PROFILE})`)
    .addOption(flagFor('speed', 'the pace, in multiples of real time (default 1)'))
    .optionsGroup('Where:')
    .addOption(
      parsed('--listen <port>', 'on this TCP port of 127.0.0.1; 0 is any free one', portNumber).conflicts([
        'port',
        'pty',
      ]),
    )
    .addOption(new Option('--port <path>', 'on a serial port').conflicts('pty'))
    .option('--pty', 'on a new pseudo-terminal (needs socat)')
    .addOption(flagFor('baudRate'))
    .addHelpText('after', EXAMPLES)
    .action((flags: MockFlags) => interruptibly(({ signal }) => serve(flags, signal)));
}

async function serve(flags: MockFlags, signal: AbortSignal): Promise<void> {
  const { baudRateOf } = await import('../pipeline/inventory.js');
  const baud = flags.port === undefined ? undefined : (flags.baud ?? baudRateOf(flags.device?.toLowerCase()));
  const address = addressOf({ ...flags, baud });
  const { serveBench } = await import('../../mocks/serve.js');
  const { FaultyBench } = await import('../../mocks/faults/faulty-device.js');
  const scene = (await import('../../mocks/scene/load.js')).loadScene(flags.scene);
  const server = await serveBench(
    new FaultyBench(scene, await deviceMaker(flags), flags.fault ?? []),
    address,
    flags.speed,
  );
  signal.addEventListener('abort', () => void server.close());
  if (!signal.aborted) {
    process.stdout.write(`${server.source}\n`);
    const profile = flags.firmware ? `; connect with --profile ${flags.profile ?? DEFAULT_PROFILE}` : '';
    printMessage('note', `serving until Ctrl-C${profile}`);
    // A job in the background that read its terminal would be suspended.
    const commands = process.stdin.isTTY ? undefined : createInterface({ input: process.stdin });
    commands
      ?.on('line', (line) => line.trim() && process.stdout.write(`${JSON.stringify(answerTo(line, server))}\n`))
      .on('error', () => undefined);
    await server.ended;
    if (commands) process.stdin.destroy();
  }
  await server.close();
  if (!signal.aborted) throw new BeatnoteError('link', `lost ${server.source}; check the connection and run again`);
}

function answerTo(line: string, server: SteeredMock): object {
  const rounded = (value: number): number => Number(value.toFixed(6));
  try {
    const { timeS, truth } = server.steer(JSON.parse(line));
    return {
      t_s: rounded(timeS),
      truth: truth.map(({ name, rangeM, velocityMps }) => ({
        target: name,
        range_m: rounded(rangeM),
        velocity_mps: rounded(velocityMps),
      })),
    };
  } catch (error) {
    return {
      t_s: rounded(server.steer({}).timeS),
      error: error instanceof SyntaxError ? `that is not a line of JSON: ${error.message}` : messageOf(error),
    };
  }
}

async function deviceMaker({ device, model, firmware, profile }: MockFlags): Promise<(scene: Scene) => WireDevice> {
  if (firmware === undefined) {
    if (profile) throw usageError('--profile is the front end for --firmware; give both, or neither');
    const { makeMock } = await import('../../mocks/devices.js');
    return (scene) => makeMock(scene, device, model);
  }
  if (device || model) throw usageError('--firmware is a device of its own; leave out --device and --model');
  const { loadProfile } = await import('../config/profile.js');
  const { tuning } = loadProfile(profile ?? DEFAULT_PROFILE);
  if (!tuning) throw usageError(`${profile} has no [dac] or [pll] to emulate; try ${DEFAULT_PROFILE}`);
  const { emulate } = await import('../../mocks/firmware/emulate.js');
  return (scene) => emulate(firmware, scene, tuning);
}

function addressOf({ listen, port, pty, baud }: MockFlags): MockAddress {
  if (listen !== undefined) return { kind: 'tcp', port: listen };
  if (port !== undefined) return { kind: 'serial', path: port, baudRate: baud };
  if (pty) return { kind: 'pty' };
  throw usageError('say where to serve: --listen PORT, --port PATH or --pty');
}
