import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { chirpCapture, DISTANT_CAR } from '../../mocks/scene/chirp-capture.js';
import { BRIEF_BIN, launch } from './cli.js';
import { fixture, ROOT, tempFile, tempFolder } from './folder.js';
import { runInProcess } from './in-process.js';
import { audioEnvironment } from './pulse.js';
import { mockOf } from './scenes.js';
import { listen, wavOf } from './wav.js';

export const PAGES = [
  'README.md',
  'hw/README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const pageText = (page: string) => readFileSync(join(ROOT, page), 'utf8');

export const blocksIn = (text: string, language: string) =>
  Array.from(text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')), ([, block]) => block);

/** The arguments of each command that stands on a line of its own, and is no mere synopsis. Scripts are run whole, and so are left out. */
export const commandsIn = (text: string) =>
  Array.from(
    text.replace(/```sh\n.*?```/gs, '').matchAll(/^ *beatnote (?!.*[A-Z]{5})([a-z]+ ?.*?)(?: +#.*| \|)?$/gm),
    ([, line]) => Array.from(line.matchAll(/"([^"]*)"|\S+/g), ([word, inside]) => inside ?? word),
  ).filter(([name]) =>
    /^(run|measure|report|inspect|calibrate|export|list|calc|chirp|mock|simulate|score|check)$/.test(name),
  );

const INPUTS: Record<string, () => string | Uint8Array> = {
  'walk.wav': () =>
    wavOf(listen({ radar: { ramp: '20ms' }, target: [{ range: 6, velocity: 1 }] }, 1).map(({ sync, i }) => [sync, i])),
  'I_log.txt': () => `${'2048 2050 '.repeat(100)}1700000000.5\n`,
  'Q_log.txt': () => `${'2049 2047 '.repeat(100)}1700000000.5\n`,
  'passes.csv': () => readFileSync(fixture('passes-v1.csv')),
  'my-room.toml': () => '[[target]]\nrange = "3m"',
  'mine.csv': () => 't_s,range_m\n0,2\n1,3\n',
  'truth.csv': () => 't_s,target,range_m\n0,cart,2\n1,cart,3\n',
  'night.mcap': () => readFileSync(fixture('recording-v1.mcap')),
};

/** A mock in place of a port, looking at what the command expects to be before the radar. */
function standInFor(args: string[]) {
  const after = (flag: string) => (args.includes(flag) ? args[args.indexOf(flag) + 1] : undefined);
  if (args.includes('background')) return 'mock:empty';
  if (args.includes('lines'))
    return mockOf({ radar: { channels: 'real', sample_rate: after('--sample-rate'), ramp: '32ms' } });
  return mockOf({
    target: [
      {
        range: after('--distance') ?? after('--expect') ?? 5,
        ...(after('--sphere') ? { sphere: after('--sphere') } : { rcs: 1 }),
      },
    ],
  });
}

/** Runs commands in order in one folder, with mocks for hardware, small files for a user's, and an end to endless runs. */
export async function runCommands(commands: string[][]) {
  const cwd = tempFolder();
  const made = commands.flatMap((args) => args.filter((_, k) => ['--record', '--truth'].includes(args[k - 1])));
  for (const [name, make] of Object.entries(INPUTS)) if (!made.includes(name)) tempFile(name, make(), cwd);
  symlinkSync(join(ROOT, 'hw'), join(cwd, 'hw'), 'junction');
  // It has no sound card, and no way to this computer's own.
  const { env } = audioEnvironment('');
  const start = (args: string[]) => launch(process.execPath, [...BRIEF_BIN, ...args], { cwd, env });
  const serve = async (args: string[]) => (await start(args).printed(/^\S+\n/))[0].trim();

  let served = '';
  for (const shown of commands) {
    const isMock = shown[0] === 'mock';
    if (shown.some((arg) => arg.startsWith('iio://')))
      served = await serve(['mock', '--device', 'phaser', '--listen', '0']);
    const port = isMock && shown.includes('--port') ? await serve(['mock', '--pty']) : standInFor(shown);
    const args = shown.flatMap((arg, k) => {
      if (arg.startsWith('/dev/tty')) return port;
      if (/^(tcp|iio):/.test(arg)) return served;
      return arg === '--web' ? [arg, '0'] : shown[k - 1] === '--listen' ? '0' : arg;
    });
    if (isMock) {
      served = await serve(args);
      continue;
    }
    if (
      /^(run|inspect|measure|calibrate)$/.test(args[0]) &&
      !args.includes('--duration') &&
      !['list', 'remove'].includes(args[1])
    )
      args.push('--duration', '0.5s');
    if (args[0] !== 'check' && args.slice(1, 3).some((arg) => arg.startsWith('mock'))) args.push('--speed', 'max');
    const isAudio = args.slice(1, 3).some((arg) => arg.startsWith('audio'));
    const samples = args[1] === '-' ? chirpCapture(DISTANT_CAR, 0.05).map((x) => 2048 * x) : [];
    // What looks for a sound card needs the environment that has none, and so a process of its own.
    const { code, stderr } = await (isAudio || args[0] === 'list'
      ? start(args).ended
      : runInProcess(args, { cwd, input: new Uint8Array(new Int16Array(samples).buffer) }));
    // With no sound card, that is as far as such a command can get.
    if (isAudio)
      expect.soft([code, stderr], shown.join(' ')).toEqual([1, expect.stringMatching(/error: .*audio (in|out)put/)]);
    else expect.soft(code, `${shown.join(' ')}\n${stderr}`).toBe(0);
  }
}
