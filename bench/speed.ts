// `npm run bench [files] [room] [live] [memory] [latency]`: the table of docs/processor-time.md. It fails past any limit.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BIN, binAt, ROOT, runCommand } from './command.js';
import { latencyMs } from './latency.js';
import { liveShares } from './live.js';
import { benchScene, loopOf, writeWav } from './signals.js';

/** The release that times are compared with. */
const BASELINE = 'd061e6e';
/** About ten minutes of signal. */
const LOOPS = 40;
const BAND = ['--carrier', '24.125GHz', '--bandwidth', '240MHz'];
const ROOM = join(ROOT, '..', 'shared', 'recordings', 'coffee-can', 'indoors.wav');
const ROOM_SWEEP = { carrier: '2295.25MHz', bandwidth: '138.9MHz' };

type Row = [work: string, measured: number, limit: number, unit: string];

const folder = mkdtempSync(join(tmpdir(), 'beatnote-bench-'));
const at = (name: string): string => join(folder, name);
const logTo = (name: string): string[] => ['--csv', at(`${name}.csv`), '--force'];

/** The two run at the same time, so that whatever else the computer does slows both alike. */
async function files(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [work, walls, flags] of [
    ['One target', 0, []],
    ['One target, with --targets moving', 0, ['--targets', 'moving']],
    ['A mover among five walls', 5, []],
  ] as const) {
    await writeWav(at('in.wav'), loopOf(benchScene(1, walls)), LOOPS);
    const [now, then] = await Promise.all(
      [BIN, binAt(BASELINE)].map((bin, k) =>
        runCommand(['run', at('in.wav'), ...BAND, ...flags, ...logTo(`${k}`)], bin),
      ),
    );
    rows.push([work, now.processorS / then.processorS, 0.75, `× ${BASELINE}'s ${then.processorS.toFixed(1)} s`]);
  }
  return rows;
}

/** A run of the first second stands for the start-up. */
async function room(): Promise<Row[]> {
  if (!existsSync(ROOM)) {
    console.log(`${ROOM} is absent, so the room is left out.`);
    return [];
  }
  const { carrier, bandwidth } = ROOM_SWEEP;
  const radar = `carrier = "${carrier}", bandwidth = "${bandwidth}", ramp = "20.317ms", sample_rate = 44100, channels = "real"`;
  writeFileSync(at('clean.toml'), `radar = { ${radar} }\ntarget = [{ range = 8, velocity = 1 }]`);
  await runCommand(['simulate', at('clean.toml'), at('clean.wav'), '--duration', '21.06s']);
  const costS = async (wav: string, k: number): Promise<number> => {
    const args = ['run', wav, '--carrier', carrier, '--bandwidth', bandwidth, ...logTo(`${k}`)];
    let sumS = 0;
    for (let run = 0; run < 3; run++)
      sumS += (await runCommand(args)).processorS - (await runCommand([...args, '--duration', '1s'])).processorS;
    return sumS / 3;
  };
  const [roomS, cleanS] = await Promise.all([ROOM, at('clean.wav')].map(costS));
  return [['A real room', roomS / cleanS, 2, `× one clean target's ${cleanS.toFixed(1)} s`]];
}

async function live(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [work, flags] of [
    ['Live, to a CSV file', []],
    ['The same with one page open', ['--web', '0']],
  ] as const) {
    const [now, then] = await liveShares([BIN, binAt(BASELINE)].map((bin, k) => [bin, ...logTo(`${k}`), ...flags]));
    rows.push([work, now / then, 0.5, `× ${BASELINE}'s ${(100 * then).toFixed(1)}% of a core`]);
  }
  return rows;
}

async function memory(): Promise<Row[]> {
  const [wav, log, truth, recording] = ['walker.wav', 'log.csv', 'truth.csv', 'walker.mcap'].map(at);
  const rows: Row[] = [];
  for (const args of [
    ['simulate', 'walker', wav, '--duration', '600s', '--truth', truth],
    [
      'run',
      wav,
      ...BAND,
      ...logTo('log'),
      '--passes',
      at('passes.csv'),
      '--record',
      recording,
      '--plot',
      at('plot.svg'),
    ],
    ['measure', recording, '--every', '10s', '--csv', at('readings.csv')],
    ['inspect', recording, '--duration', '600s'],
    ['export', recording, at('copy.wav')],
    ['score', log, truth],
    ['report', at('passes.csv')],
  ])
    rows.push([`Memory of ${args[0]}, for ten minutes`, (await runCommand(args)).peakMiB, 200, 'MiB']);
  return rows;
}

const latency = async (): Promise<Row[]> => [
  ['Last byte to its row in a pipe, 99th percentile', await latencyMs(99), 5, 'ms'],
];

const asked = process.argv.slice(2);
const rows: Row[] = [];
try {
  for (const [name, measure] of Object.entries({ files, room, live, memory, latency }))
    if (asked.length === 0 || asked.includes(name)) rows.push(...(await measure()));
} finally {
  rmSync(folder, { recursive: true });
}
console.table(
  rows.map(([work, measured, limit, unit]) => ({
    work,
    measured: Number(measured.toPrecision(3)),
    limit,
    unit,
    met: measured <= limit,
  })),
);
process.exitCode = rows.length > 0 && rows.every(([, measured, limit]) => measured <= limit) ? 0 : 1;
