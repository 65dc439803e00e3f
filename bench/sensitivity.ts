import { writeFileSync } from 'node:fs';
import { Random } from '../mocks/scene/random.js';
import type { Panel, Series } from './plot.js';
import { plot } from './plot.js';
import type { Echo } from './synthetic.js';
import { framesOf, isOn, mover, still } from './synthetic.js';

// `npm run bench:sensitivity`: the chance of a track against SNR, drawn to docs/sensitivity.svg.

interface Trial {
  readonly title: string;
  readonly withinS: number;
  readonly snrsDb: readonly number[];
  /** The SNR from which nine runs in ten must give a track. */
  readonly requiredDb: number;
  echo(random: Random, snrDb: number): Echo;
}

const RUNS = 40;
const TRIALS: readonly Trial[] = [
  {
    title: 'Still',
    withinS: 1.5,
    snrsDb: [-10, -8, -6, -4, -2, 0, 2],
    requiredDb: 0,
    echo: (random, snrDb) => still(random.uniform(5, 50), snrDb),
  },
  {
    title: 'Moving',
    withinS: 1,
    snrsDb: [-4, -2, 0, 2, 4, 6, 8],
    requiredDb: 4,
    echo: (random, snrDb) =>
      mover(random.uniform(15, 45), random.uniform(0.5, 8) * Math.sign(random.gaussian()), snrDb),
  },
];

function percentTracked(trial: Trial, snrDb: number, iq: boolean): number {
  let tracked = 0;
  for (let seed = 1; seed <= RUNS; seed++) {
    const echo = trial.echo(new Random(1000 + seed), snrDb);
    for (const { tracks, timeS } of framesOf({ echoes: [echo], seed, iq }, trial.withinS)) {
      if (!tracks.some((track) => isOn(track, echo, timeS))) continue;
      tracked++;
      break;
    }
  }
  return (100 * tracked) / RUNS;
}

function seriesOf(trial: Trial, iq: boolean): Series {
  const label = iq ? 'I/Q' : 'one real channel';
  const points = trial.snrsDb.map((snrDb): [number, number] => [snrDb, percentTracked(trial, snrDb, iq)]);
  console.log(`${trial.title}, ${label}: ${points.map(([snrDb, percent]) => `${snrDb} dB ${percent}%`).join(', ')}`);
  if (points.some(([snrDb, percent]) => snrDb >= trial.requiredDb && percent < 90)) process.exitCode = 1;
  return { label, colour: iq ? '#0072b2' : '#d55e00', mark: 'line', points };
}

const panels = TRIALS.map(
  (trial): Panel => ({
    title: `${trial.title}: runs with a track within ${trial.withinS} s (%)`,
    xLabel: 'SNR in one ramp (dB)',
    linearSteps: { x: 2, y: 20 },
    series: [false, true].map((iq) => seriesOf(trial, iq)),
  }),
);
writeFileSync(new URL('../docs/sensitivity.svg', import.meta.url), plot(panels));
