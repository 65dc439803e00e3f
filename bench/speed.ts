// `npm run bench`: the table of docs/processor-time.md. It runs as plain JavaScript, since under tsx the floor is slower.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TriangleSweep } from '../src/model/sweep.js';
import { BIN, runCommand } from './command.js';
import { leastFloorUs, timeUs } from './floor.js';
import { latencyMs } from './latency.js';
import { benchScene, LOOP_SWEEPS, loopOf, writeWav } from './signals.js';
import { solvingFloors } from './solving.js';

const SHORT_LOOPS = 4;
const BAND = ['--carrier', '24.125GHz', '--bandwidth', '240MHz'];
const folder = mkdtempSync(join(tmpdir(), 'beatnote-bench-'));
const [wav, csv] = ['in.wav', 'out.csv'].map((name) => join(folder, name));

/** The quickest of several tries is the one least disturbed by other programs. */
const leastOf = (tries: number, measure: () => number): number => Math.min(...Array.from({ length: tries }, measure));

/** The cost of each sweep is the difference between a short file and one ten times as long, which leaves out start-up. */
async function commandCost(
  sweeps: TriangleSweep[],
  ...flags: string[]
): Promise<{ floors: number; peaksMiB: number[] }> {
  const runs: { floors: number; peakMiB: number }[] = [];
  for (const loops of [SHORT_LOOPS, 10 * SHORT_LOOPS]) {
    await writeWav(wav, sweeps, loops);
    const args = ['run', wav, ...BAND, ...flags, '--csv', csv, '--force'];
    const { stderr, peakMiB } = runCommand(args, ['--import', new URL('floor-hook.js', import.meta.url).href]);
    runs.push({ floors: Number(/^floors: (.*)$/m.exec(stderr)?.[1]), peakMiB });
  }
  const floors = (runs[1].floors - runs[0].floors) / (9 * SHORT_LOOPS * LOOP_SWEEPS);
  return { floors, peaksMiB: runs.map(({ peakMiB }) => peakMiB) };
}

const startS = (...args: string[]): number => leastOf(8, () => timeUs(() => spawnSync(process.execPath, args))) / 1e6;

const one = loopOf(benchScene(1));
const oneFloors = solvingFloors(one, 1, 40);
const longFloors = solvingFloors(loopOf(benchScene(1, 0, 1024)), 1, 16);
const all = await commandCost(one);
const moving = await commandCost(one, '--targets', 'moving');
const walls = await commandCost(loopOf(benchScene(1, 5)), '--passes', join(folder, 'passes.csv'));
const room = await commandCost(loopOf(benchScene(0, 24)));
await writeWav(wav, one.slice(0, 125), 1);
const measureS = startS(BIN, 'measure', wav, ...BAND) - startS(BIN, '--version');
rmSync(folder, { recursive: true });

const rows: [work: string, measured: number, goal: number, unit: string][] = [
  ['Detector and tracker, one target', oneFloors, 15, '× the floor'],
  ['The whole command, one target', all.floors, 25, '× the floor'],
  ['The same with --targets moving', moving.floors, 25, '× the floor'],
  ['The whole command, a mover among five walls', walls.floors, 50, '× the floor'],
  ['The whole command, 24 reflectors', room.floors, 120, '× the floor'],
  ['Four times the samples a ramp', longFloors / oneFloors, 5, '× the time'],
  ['measure on 2 s, beyond --version', measureS, 0.5, 's'],
  ['Last byte to its row, 99th percentile', await latencyMs(99), 5, 'ms'],
  ['Peak memory, with tracks and passes', walls.peaksMiB[1], 200, 'MiB'],
  ['The same over that at a tenth of the length', walls.peaksMiB[1] / walls.peaksMiB[0], 1.25, '×'],
];
console.log(`The floor is ${leastFloorUs.toFixed(2)} µs at best, on Node ${process.versions.node}.`);
console.table(
  rows.map(([work, measured, goal, unit]) => ({
    work,
    measured: Number(measured.toPrecision(3)),
    goal,
    unit,
    met: measured <= goal,
  })),
);
