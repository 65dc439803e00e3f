// `npm run bench:accuracy`: the error of single sweeps against SNR, as a table and as docs/accuracy.svg.
import { writeFileSync } from 'node:fs';
import { measureAgainstBound, type Trial } from './bound.js';
import { type Panel, plot, type Series } from './plot.js';

const SWEEPS = 3000;
const SNRS_DB = [-8, -5, -2, 0, 5, 10, 15, 20, 25, 30, 35, 40];
/** Where most sweeps are missed, those that are found are the lucky ones. */
const LEAST_FOUND_SHARE = 0.5;
const KINDS = [
  { channels: 'real', label: 'one real channel', colour: '#d55e00' },
  { channels: 'iq', label: 'I/Q', colour: '#0072b2' },
] as const;

const results = KINDS.map((kind) => ({
  ...kind,
  trials: SNRS_DB.map((snrDb) => ({ snrDb, ...measureAgainstBound(kind.channels, snrDb, SWEEPS) })),
}));

function panelOf(title: string, figure: keyof Trial['error']): Panel {
  const series = results.flatMap(({ label, colour, trials }): Series[] => {
    const found = trials.filter(({ foundShare }) => foundShare >= LEAST_FOUND_SHARE);
    return [
      { label, colour, mark: 'dots', points: found.map(({ snrDb, error }) => [snrDb, 1000 * error[figure]]) },
      {
        label: 'its Cramér-Rao bound',
        colour,
        mark: 'line',
        points: trials.map(({ snrDb, bound }) => [snrDb, 1000 * bound[figure]]),
      },
    ];
  });
  return { title, xLabel: 'SNR in one sample (dB)', series };
}

const panels = [panelOf('RMS range error (mm)', 'rangeM'), panelOf('RMS velocity error (mm/s)', 'velocityMps')];
writeFileSync(new URL('../docs/accuracy.svg', import.meta.url), plot(panels));

console.table(
  results.flatMap(({ channels, trials }) =>
    trials.map(({ snrDb, error, bound, foundShare }) => ({
      channels,
      'SNR dB': snrDb,
      found: Number(foundShare.toFixed(3)),
      'range / bound': Number((error.rangeM / bound.rangeM).toFixed(3)),
      'velocity / bound': Number((error.velocityMps / bound.velocityMps).toFixed(3)),
    })),
  ),
);
