// `npm run bench:dechirp`: the whole command on an SDR capture, against the length of the capture.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chirpCapture, DISTANT_CAR } from '../mocks/scene/chirp-capture.js';
import { runCommand } from './command.js';

const DURATION_S = 5;

const folder = mkdtempSync(join(tmpdir(), 'beatnote-bench-'));
const path = join(folder, 'echo.cs16');
writeFileSync(path, new Int16Array(chirpCapture(DISTANT_CAR, DURATION_S).map((sample) => Math.round(2048 * sample))));
const chirp = ['--carrier', '5.8GHz', '--bandwidth', '3MHz', '--ramp', '2ms', '--sample-rate', '4MHz'];
const { stdout, processorS } = await runCommand(['run', path, '--dechirp', ...chirp]);
rmSync(folder, { recursive: true });

const [, car] = DISTANT_CAR.paths;
const rows = stdout.trim().split('\n').slice(1);
const worst = (error: (cells: number[]) => number): string =>
  Math.max(...rows.map((row) => Math.abs(error(row.split(',').map(Number))))).toFixed(2);
console.table({
  'MS/s on one core, start-up included': ((DURATION_S * DISTANT_CAR.sampleRateHz) / processorS / 1e6).toFixed(1),
  rows: rows.length,
  'worst range error (m)': worst((cells) => cells[4] - car.rangeM - car.velocityMps * cells[1]),
  'worst velocity error (m/s)': worst((cells) => cells[5] - car.velocityMps),
});
