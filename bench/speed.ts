// `npm run bench`: the table of docs/speed.md. It runs as plain JavaScript, since under tsx the floor itself is slower.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BIN, type Cost, runCommand } from './command.js';
import { latencyMs } from './latency.js';
import { benchScene, LOOP_SWEEPS, loopOf, writeWav } from './signals.js';
import { floorUs, leastOf, solvingUs, timeUs } from './solving.js';

const SHORT_LOOPS = 8;

function startUs(args: string[]): number {
  return leastOf(15, () => timeUs(() => spawnSync(process.execPath, args)));
}

const one = loopOf(benchScene(1));
// The floor is taken between the other figures, and its least counts, which is the hardest on them.
const floorsUs: number[] = [];
const [oneUs, sixUs, longUs] = [
  [1, 256, 60],
  [6, 256, 12],
  [1, 1024, 15],
].map(([targets, samples, loops]) => {
  floorsUs.push(floorUs());
  return solvingUs(loopOf(benchScene(targets, samples)), targets, loops);
});

const searchingUs = solvingUs(one, 1, 12, { targets: 'moving' });

const folder = mkdtempSync(join(tmpdir(), 'beatnote-bench-'));
const costs: Cost[] = [];
for (const loops of [SHORT_LOOPS, 10 * SHORT_LOOPS]) {
  const [wav, csv] = ['in.wav', 'out.csv'].map((name) => join(folder, name));
  await writeWav(wav, one, loops);
  floorsUs.push(floorUs());
  const args = ['run', wav, '--carrier', '24.125GHz', '--bandwidth', '240MHz', '--csv', csv, '--force'];
  costs.push(Array.from({ length: 4 }, () => runCommand(args)).sort((a, b) => a.wallS - b.wallS)[0]);
}
rmSync(folder, { recursive: true });
const [short, long] = costs;
const commandUs = (1e6 * (long.wallS - short.wallS)) / (9 * SHORT_LOOPS * LOOP_SWEEPS);
const floor = Math.min(...floorsUs);

const rows: [work: string, measured: number, most: number, unit: string][] = [
  ['Detector and tracker, one target', oneUs / floor, 12, '× the floor'],
  ['The same with --targets moving', searchingUs / floor, Infinity, '× the floor'],
  ['The whole command, WAV to CSV', commandUs / floor, 25, '× the floor'],
  ['Detector and tracker, six targets', sixUs / floor, 100, '× the floor'],
  ['Four times the samples a ramp', longUs / oneUs, 5, '× the time'],
  ['Last byte to its row, 99th percentile', await latencyMs(99), 5, 'ms'],
  ['Peak memory', short.peakMiB, 200, 'MiB'],
  ['Peak memory at ten times the length', long.peakMiB / short.peakMiB, 1.25, '× that'],
  ['beatnote --version', startUs([BIN, '--version']) / startUs(['-e', '0']), 3, '× node -e 0'],
];
console.log(`The floor is ${floor.toFixed(2)} µs, on Node ${process.versions.node}.`);
console.table(
  rows.map(([work, measured, most, unit]) => ({
    work,
    measured: Number(measured.toPrecision(3)),
    most,
    unit,
    met: measured <= most,
  })),
);
