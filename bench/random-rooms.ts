import { writeFileSync } from 'node:fs';
import { plot } from './plot.js';
import type { RoomResult } from './rooms.js';
import { judgeRoom, randomRoom } from './rooms.js';
import { velocityOf } from './synthetic.js';

// `npm run bench:rooms [-- FIRST LAST]`: how many targets of random rooms are tracked, and how many rows are false.

const [first = 1, last = 200] = process.argv.slice(2).map(Number);
const totals = { targets: 0, missed: 0, rows: 0, falseRows: 0 };
const failures: RoomResult['missed'][number][] = [];
for (let seed = first; seed <= last; seed++) {
  const { targets, missed, rows, falseRows } = judgeRoom(randomRoom(seed));
  totals.targets += targets;
  totals.missed += missed.length;
  failures.push(...missed);
  totals.rows += rows;
  totals.falseRows += falseRows;
  const faults = missed.map(
    (echo) =>
      `${echo.rangeAt(0).toFixed(1)} m, ${velocityOf(echo, 0).toFixed(1)} m/s, ${echo.snrDb.toFixed(0)} dB in ${(100 * echo.share).toFixed(0)}%`,
  );
  if (falseRows > 0.01 * rows) faults.push(`${falseRows} false rows`);
  if (faults.length > 0) console.log(`room ${seed}: ${faults.join('; ')}`);
}
const [tracked, wrong] = [1 - totals.missed / totals.targets, totals.falseRows / totals.rows];
console.log(
  `${(100 * tracked).toFixed(1)}% of ${totals.targets} targets tracked; ${(100 * wrong).toFixed(2)}% of ${totals.rows} rows false`,
);
const panels = [true, false].map((still) => ({
  title: `Sweeps with a row (%), for the ${still ? 'reflectors' : 'movers'} that fall short`,
  xLabel: 'SNR in one ramp (dB)',
  linearSteps: { x: 10, y: 20 },
  series: [
    {
      label: 'One target',
      colour: '#b3261e',
      mark: 'dots',
      points: failures
        .filter((echo) => !!echo.still === still)
        .map(({ snrDb, share }) => [snrDb, 100 * share] as const),
    } as const,
  ],
}));
if (process.argv.length <= 2) writeFileSync(new URL('../docs/rooms.svg', import.meta.url), plot(panels));
process.exitCode = tracked >= 0.98 && wrong < 0.01 ? 0 : 1;
