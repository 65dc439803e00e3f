// `npm run bench`: the table of docs/processor-time.md. It runs as plain JavaScript, since under tsx the floor is slower.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TriangleSweep } from '../src/model/sweep.js';
import { BIN, type Cost, runCommand } from './command.js';
import { latencyMs } from './latency.js';
import { benchScene, LOOP_SWEEPS, loopOf, writeWav } from './signals.js';
import { floorUs, leastOf, solvingUs, timeUs } from './solving.js';

const SHORT_LOOPS = 4;
const BAND = ['--carrier', '24.125GHz', '--bandwidth', '240MHz'];
const folder = mkdtempSync(join(tmpdir(), 'beatnote-bench-'));
const [wav, csv] = ['in.wav', 'out.csv'].map((name) => join(folder, name));

// The floor is taken between the other figures, and its least counts, which is the hardest on them.
const floorsUs: number[] = [];
function afterFloor<T>(measure: () => T): T {
  floorsUs.push(floorUs());
  return measure();
}

/** The time for each sweep is the difference between a short file and one ten times as long, which leaves out start-up. */
async function commandCost(sweeps: TriangleSweep[], ...flags: string[]): Promise<{ us: number; runs: Cost[] }> {
  const runs: Cost[] = [];
  for (const loops of [SHORT_LOOPS, 10 * SHORT_LOOPS]) {
    await writeWav(wav, sweeps, loops);
    const run = (): Cost => afterFloor(() => runCommand(['run', wav, ...BAND, ...flags, '--csv', csv, '--force']));
    runs.push([run(), run()].sort((a, b) => a.wallS - b.wallS)[0]);
  }
  return { us: (1e6 * (runs[1].wallS - runs[0].wallS)) / (9 * SHORT_LOOPS * LOOP_SWEEPS), runs };
}

const startS = (...args: string[]): number => leastOf(8, () => timeUs(() => spawnSync(process.execPath, args))) / 1e6;

const one = loopOf(benchScene(1));
const oneUs = afterFloor(() => solvingUs(one, 1, 40));
const longUs = afterFloor(() => solvingUs(loopOf(benchScene(1, 0, 1024)), 1, 15));
const all = await commandCost(one);
const moving = await commandCost(one, '--targets', 'moving');
const walls = await commandCost(loopOf(benchScene(1, 5)), '--passes', join(folder, 'passes.csv'));
const room = await commandCost(loopOf(benchScene(0, 24)));
await writeWav(wav, one.slice(0, 125), 1);
const measureS = startS(BIN, 'measure', wav, ...BAND) - startS(BIN, '--version');
rmSync(folder, { recursive: true });
const floor = Math.min(...floorsUs);

const rows: [work: string, measured: number, goal: number, unit: string][] = [
  ['Detector and tracker, one target', oneUs / floor, 15, '× the floor'],
  ['The whole command, one target', all.us / floor, 25, '× the floor'],
  ['The same with --targets moving', moving.us / floor, 25, '× the floor'],
  ['The whole command, a mover among five walls', walls.us / floor, 50, '× the floor'],
  ['The whole command, 24 reflectors', room.us / floor, 120, '× the floor'],
  ['Four times the samples a ramp', longUs / oneUs, 5, '× the time'],
  ['measure on 2 s, beyond --version', measureS, 0.5, 's'],
  ['Last byte to its row, 99th percentile', await latencyMs(99), 5, 'ms'],
  ['Peak memory, with tracks and passes', walls.runs[1].peakMiB, 200, 'MiB'],
  ['The same over that at a tenth of the length', walls.runs[1].peakMiB / walls.runs[0].peakMiB, 1.25, '×'],
];
console.log(`The floor is ${floor.toFixed(2)} µs, on Node ${process.versions.node}.`);
console.table(
  rows.map(([work, measured, goal, unit]) => ({
    work,
    measured: Number(measured.toPrecision(3)),
    goal,
    unit,
    met: measured <= goal,
  })),
);
